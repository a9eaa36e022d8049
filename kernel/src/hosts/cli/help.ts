import type { Command, Help } from 'commander';
import { layoutParagraph, layoutTable } from '../../display/text-table.ts';

const TERM_WIDTH = 30;

/** Commander's help, laid out like every other listing. */
export function formatHelp(command: Command, help: Help): string {
  const width = help.helpWidth ?? 100;
  const options = (list: Command['options']): string[][] =>
    list.map((option) => [help.optionTerm(option), help.optionDescription(option)]);
  const sections: [string, string[][]][] = [
    ['Arguments', help.visibleArguments(command).map((each) => [help.argumentTerm(each), each.description])],
    [
      'Commands',
      help.visibleCommands(command).map((each) => [help.subcommandTerm(each), each.description()]),
    ],
    ['Options', options(help.visibleOptions(command))],
    ['Global options', options(help.visibleGlobalOptions(command))],
  ];
  const columns = [{ indent: 2, maxWidth: TERM_WIDTH, overflow: 'span' }, { overflow: 'wrap' }] as const;
  const parts = [
    `Usage: ${help.commandUsage(command)}`,
    layoutParagraph(command.description(), width),
    ...sections
      .filter(([, rows]) => rows.length > 0)
      .map(([title, rows]) => `${title}:\n${layoutTable(rows, { width, columns })}`),
  ];
  return `${parts.join('\n\n')}\n`;
}
