import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { type ProblemKind, toProblem } from '../../protocol/errors.ts';
import { printable } from '../../protocol/text-width.ts';
import { VERSION } from '../../protocol/version.ts';
import { excessWordsHint, unknownCommandHint } from './command-advice.ts';
import { formatHelp } from './help.ts';
import type { Flags, Invocation } from './invocation.ts';
import { type Stream, Terminal } from './terminal.ts';

export interface Surroundings {
  readonly directory: string;
  readonly out: Stream;
  readonly err: Stream;
}

/** Does a command, given its arguments. Its module loads only then, so that start-up stays short. */
type Handler = (invocation: Invocation, ...args: string[]) => Promise<void> | void;

const EXIT_CODES: Partial<Record<ProblemKind, number>> = { usage: 2, interrupt: 130 };
const MAX_THREADS = 1024;

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

function withParameterFlags(command: Command): Command {
  return command
    .option(
      '-p, --param <NAME=EXPR>',
      'Give $NAME a value. May be repeated.',
      (text: string, earlier: string[] = []) => [...earlier, text],
    )
    .option('--parameters <FILE>', 'Read values from the [params] section of an INI file.');
}

/** The flags of a command that runs something and writes its outputs. */
function withRunFlags(command: Command, folder = 'a new one under output/'): Command {
  return withParameterFlags(command)
    .option('-o, --output <DIR>', `The folder to write in. By default, ${folder}.`)
    .option('-f, --format <FMT>', 'The format of outputs that name none.')
    .option('-r, --replace', 'Overwrite files that exist.');
}

/** The flags of a command that writes one file. */
function withFileFlags(command: Command, file: string): Command {
  return command
    .option('-o, --output <FILE>', `The file to write. By default, ${file}.`)
    .option('-r, --replace', 'Overwrite it if it exists.');
}

export function buildProgram({ directory, out, err }: Surroundings, terminal: Terminal): Command {
  const program = new Command('lahar')
    .description('Runs risk models: pipelines, expressions, projects and notebooks.')
    .version(VERSION, '-V, --version', 'Print the version.')
    .helpOption('-h, --help', 'Print this help.')
    .helpCommand('help [COMMAND]', "Print a command's help.")
    .option('-P, --project <FILE>', 'The project file. By default, ./project.ini if it exists.')
    .option(
      '--threads <N>',
      'How many threads to use. By default, one for each core.',
      wholeNumber(1, MAX_THREADS),
    )
    .option(
      '--random-seed <N>',
      'The seed of random draws. By default, 0.',
      wholeNumber(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
    )
    .option('--dask <ADDRESS>', "Run on the Dask cluster whose scheduler is there. 'local' starts one.")
    .option('--progress-indicator <KIND>', "'none' hides the progress bars.")
    .addOption(new Option('--beta').hideHelp())
    .configureHelp({ formatHelp, showGlobalOptions: true, helpWidth: terminal.width })
    .configureOutput({ writeOut: (text) => out.write(text), writeErr: (text) => err.write(text) })
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();

  const group = (name: string, description: string, parent = program): Command =>
    parent.command(name).description(description).helpCommand(false);
  const leaf = (
    parent: Command,
    usage: string,
    description: string,
    load: () => Promise<Handler>,
  ): Command => {
    const command = parent.command(usage).description(description);
    return command.action(async () => {
      const handler = await load();
      await handler({ directory, terminal, flags: command.optsWithGlobals<Flags>() }, ...command.args);
    });
  };

  const expression = group('expression', 'Evaluate an expression.').alias('expr');
  withParameterFlags(
    leaf(
      expression,
      'eval <EXPR>',
      "Print an expression's value.",
      async () => (await import('./commands/expression.ts')).evaluate,
    ),
  )
    .alias('evaluate')
    .option('--json', 'Print one JSON value.')
    // An expression may start with a minus sign.
    .allowUnknownOption();

  const pipelines = (): Promise<typeof import('./commands/pipeline.ts')> => import('./commands/pipeline.ts');
  const pipeline = group('pipeline', 'Run a pipeline, or describe the steps.');
  withRunFlags(
    leaf(
      pipeline,
      'eval <TEXT_OR_FILE>',
      'Run a pipeline and write its outputs.',
      async () => (await pipelines()).evaluate,
    ),
  ).alias('evaluate');
  const step = group('step', 'Describe the steps.', pipeline);
  leaf(step, 'list', 'List the steps.', async () => (await pipelines()).listSteps);
  leaf(step, 'info <NAME>', 'Describe a step.', async () => (await pipelines()).describeStep);

  const models = (): Promise<typeof import('./commands/model.ts')> => import('./commands/model.ts');
  const model = group('model', "Run, check or list a project's models.");
  withRunFlags(
    leaf(model, 'run <NAME>', 'Run a model and write its outputs.', async () => (await models()).run),
  );
  withParameterFlags(
    leaf(model, 'check <NAME>', 'Type-check a model without running it.', async () => (await models()).check),
  );
  leaf(model, 'list', 'List the models.', async () => (await models()).list);
  leaf(model, 'info <NAME>', 'Describe a model and its parameters.', async () => (await models()).describe);

  const notebook = group('notebook', 'Run, convert or export a notebook.');
  withRunFlags(
    leaf(
      notebook,
      'run <FILE>',
      'Run a notebook from top to bottom, with no server.',
      async () => (await import('./commands/notebook-run.ts')).run,
    ),
    'output/ beside the notebook',
  ).option('--save <OUT.ipynb>', 'Write the notebook, with its new outputs.');
  withFileFlags(
    withParameterFlags(
      leaf(
        notebook,
        'convert <MODEL_OR_FILE>',
        'Turn a model or a pipeline into a notebook, or a notebook into a pipeline.',
        async () => (await import('./commands/notebook-convert.ts')).convert,
      ),
    ),
    'NAME.ipynb or pipeline.txt',
  );
  withParameterFlags(
    leaf(
      notebook,
      'export <FILE>',
      'Write one page whose controls work with no server.',
      async () => (await import('./commands/notebook-export.ts')).exportPage,
    ),
  )
    .option('--html <OUT.html>', "The page to write. By default, the notebook's name with .html.")
    .option('-r, --replace', 'Overwrite it if it exists.');
  leaf(
    program,
    'verify <DIR>',
    "Run again what a folder's manifest describes, and name what differs.",
    async () => (await import('./commands/verify.ts')).verify,
  );
  withFileFlags(
    leaf(
      program,
      'bundle <FILE>',
      'Zip a notebook with all that it reads.',
      async () => (await import('./commands/bundle.ts')).bundle,
    ),
    "the notebook's name with .zip",
  );
  leaf(
    program,
    'lessons <DIR>',
    'Copy the lessons into a folder. Nothing is overwritten.',
    async () => (await import('./commands/lessons.ts')).copyLessons,
  );

  const functions = (): Promise<typeof import('./commands/function.ts')> => import('./commands/function.ts');
  const callable = group('function', 'Describe the functions.');
  leaf(callable, 'list', 'List the functions.', async () => (await functions()).list).option(
    '-c, --category <NAME>',
    'Only those of one category.',
  );
  leaf(callable, 'info <NAME>', 'Describe a function.', async () => (await functions()).describe);

  const bookmarks = (): Promise<typeof import('./commands/bookmark.ts')> => import('./commands/bookmark.ts');
  const bookmark = group('bookmark', "Describe or copy a project's data.");
  leaf(bookmark, 'list', 'List the bookmarks.', async () => (await bookmarks()).list);
  leaf(
    bookmark,
    'info <NAME_OR_FILE>',
    "Describe a bookmark's or a file's data.",
    async () => (await bookmarks()).describe,
  );
  withRunFlags(
    leaf(
      bookmark,
      'evaluate <NAME_OR_FILE>',
      "Write a copy of a bookmark's rows.",
      async () => (await bookmarks()).evaluate,
    ),
  ).alias('eval');

  const formats = (): Promise<typeof import('./commands/format.ts')> => import('./commands/format.ts');
  const format = group('format', 'Describe the file formats.');
  leaf(format, 'list', 'List the formats.', async () => (await formats()).list);
  leaf(format, 'info <NAME>', 'Describe a format and its options.', async () => (await formats()).describe);

  const types = group('type', 'Describe the types.').alias('type-registry');
  leaf(
    types,
    'list',
    "List the built-in types and the project's.",
    async () => (await import('./commands/type.ts')).list,
  );

  leaf(
    program,
    'doctor',
    'Look for faults in this installation.',
    async () => (await import('./commands/doctor.ts')).doctor,
  );

  return program;
}

/** Gives the exit code: 0, 1 for a fault in the model or its data, 2 for wrong usage. */
export async function runCommandLine(args: readonly string[], surroundings: Surroundings): Promise<number> {
  const terminal = new Terminal(surroundings.out, surroundings.err);
  const program = buildProgram(surroundings, terminal);
  try {
    await program.parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) {
      const hint =
        (error.code === 'commander.unknownCommand' && unknownCommandHint(program.args)) ||
        (error.code === 'commander.excessArguments' && excessWordsHint(args));
      if (hint) terminal.aside(`Hint: ${printable(hint)}\n`);
      return error.exitCode === 0 ? 0 : 2;
    }
    const problem = toProblem(error);
    terminal.fail(problem);
    return EXIT_CODES[problem.kind] ?? 1;
  }
}
