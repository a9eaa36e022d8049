import { layoutParagraph } from '../../../display/text-table.ts';
import type { Coverage } from '../../../geo/coverage.ts';
import { crsInfo, crsLabel } from '../../../geo/crs/crs.ts';
import { boundsOf, isEmpty } from '../../../geo/shapes.ts';
import { fileNameOf, withoutExtension } from '../../../protocol/paths.ts';
import { quoteText } from '../../../syntax/index.ts';
import { relationExpr, struct } from '../../../types/build.ts';
import { invoke } from '../../../types/check.ts';
import type { Expr } from '../../../types/expr.ts';
import { asRelation, relationOf, rowType } from '../../../types/relation.ts';
import { rootScope } from '../../../types/scope.ts';
import { geometryPath, typeText } from '../../../types/types.ts';
import { crsOf, type Geometry } from '../../../types/values.ts';
import { type Context, withContext } from '../context.ts';
import type { Invocation } from '../invocation.ts';
import { outputBase } from '../output-folder.ts';
import { printSections, titled } from '../reference.ts';
import { runModel } from '../run.ts';

function open(name: string, { environment, directory }: Context): Expr {
  const span = { source: { name: 'command line', text: name, directory }, from: 0, to: name.length };
  return environment.openData({ id: name, options: {}, span });
}

async function placeFacts(data: Expr, { engine, environment }: Context): Promise<string[][]> {
  const span = { source: { name: 'bounds', text: '' }, from: 0, to: 0 };
  const bounds = invoke({ text: 'bounds', span }, [{ checked: data, span }], span, rootScope(environment));
  const extent = (await engine.evaluate(bounds)) as Geometry | null;
  if (!extent || isEmpty(extent)) return [];
  const crs = crsOf(extent);
  const [west, south, east, north] = boundsOf(extent.shapes, extent.index);
  const order =
    crs === null
      ? []
      : [['Axis order', crsInfo(crs).northFirst ? 'north, east (y, x)' : 'east, north (x, y)']];
  return [['CRS', crsLabel(crs)], ...order, ['Bounds', `x ${west} to ${east}, y ${south} to ${north}`]];
}

async function factsOf(data: Expr, context: Context): Promise<string[][]> {
  if (data.type.kind !== 'relation') {
    let coverage = (await context.engine.evaluate(data)) as Coverage;
    while (coverage.kind === 'mapped') coverage = coverage.source;
    const cells =
      coverage.kind === 'raster' ? [['Cells', `${coverage.raster.width} × ${coverage.raster.height}`]] : [];
    return [['Type', typeText(data.type)], ...cells, ...(await placeFacts(data, context))];
  }
  const relation = asRelation(data);
  let rows = 0;
  await context.engine.stream(relationOf(relation.rows, struct([])), (page) => void (rows += page.length));
  const place = geometryPath(rowType(relation)) ? await placeFacts(relationExpr(relation), context) : [];
  return [['Rows', String(rows)], ...place];
}

export function list(invocation: Invocation): Promise<void> {
  return withContext(invocation, (context) => printSections(context, 'bookmark', 'location'));
}

export function describe(invocation: Invocation, name: string): Promise<void> {
  return withContext(invocation, async (context) => {
    const { terminal, project } = context;
    const section = project.section('bookmark', name);
    const data = open(name, context);
    const location = section ? [['Location', section.required('location').text]] : [];
    const members = data.type.kind === 'relation' ? data.type.row.members : [];
    const parts = [
      ...titled(name, [...location, ...(await factsOf(data, context))], terminal.width),
      layoutParagraph(section?.description ?? '', terminal.width),
      ...titled(
        'Attributes',
        members.map((member) => [member.name, typeText(member.type)]),
        terminal.width,
      ),
    ];
    terminal.print(parts.filter(Boolean).join('\n\n'));
  });
}

export function evaluate(invocation: Invocation, name: string): Promise<void> {
  const flags = { ...invocation.flags, format: invocation.flags.format ?? 'geopackage' };
  return withContext({ ...invocation, flags }, (context) => {
    const { project, directory, environment } = context;
    const { type } = open(name, context);
    const isTable =
      type.kind === 'relation' && !geometryPath(type.row) && invocation.flags.format === undefined;
    const stem = project.section('bookmark', name) ? name : withoutExtension(fileNameOf(name));
    const text = `input(${quoteText(name)}) -> save(${quoteText(stem)}${isTable ? ", format: 'csv'" : ''})`;
    const folder =
      flags.output === undefined
        ? outputBase('bookmark-eval', context)
        : environment.host.files.resolve(directory, flags.output);
    return runModel({ source: { name: 'pipeline', text, directory } }, folder, context);
  });
}
