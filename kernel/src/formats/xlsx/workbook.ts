import { decodeText } from '../../protocol/text.ts';
import { badFile } from '../common/bad-file.ts';
import { attribute, elements, MAX_XML_BYTES } from '../common/xml.ts';
import { ZipArchive } from '../common/zip.ts';
import type { FormatContext } from '../format.ts';
import { stringOf } from './strings.ts';

export interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly isHidden: boolean;
}

interface Relation {
  readonly id: string | undefined;
  readonly type: string | undefined;
  readonly part: string;
}

function isBuiltInDate(id: number): boolean {
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || id === 45 || id === 47 || (id >= 50 && id <= 58);
}

/** Elapsed time, as in `[h]:mm`, stays a number of days. */
function isDatePattern(code: string): boolean {
  return !/\[[hms]+\]/i.test(code) && /[dmyhs]/i.test(code.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]/g, ''));
}

export class Workbook {
  readonly sheets: readonly Sheet[];
  /** The day that a date counts from, in milliseconds. */
  readonly epoch: number;
  private readonly archive: ZipArchive;
  private readonly path: string;
  private readonly context: FormatContext;
  private readonly relations: readonly Relation[];

  constructor(path: string, context: FormatContext) {
    this.path = path;
    this.context = context;
    this.archive = new ZipArchive(path, 'an Excel workbook', context);
    const main = this.relationsOf('').find(({ type }) => type === 'officeDocument')?.part;
    const xml = main?.toLowerCase().endsWith('.xml') ? this.text(main) : '';
    if (main === undefined || elements(xml, 'sheets').length === 0) {
      throw badFile(
        context,
        path,
        'it is a ZIP archive, but not an .xlsx workbook',
        'Save it as .xlsx or CSV.',
      );
    }
    this.relations = this.relationsOf(main);
    this.sheets = elements(xml, 'sheet').flatMap((sheet) => {
      const relation = this.relations.find(({ id }) => id === attribute(sheet, 'id'));
      const isHidden = (attribute(sheet, 'state') ?? 'visible') !== 'visible';
      if (relation?.type !== 'worksheet') return [];
      return { name: attribute(sheet, 'name') ?? '', part: relation.part, isHidden };
    });
    const is1904 = elements(xml, 'workbookPr').some((each) =>
      /^(1|true)$/.test(attribute(each, 'date1904') ?? ''),
    );
    this.epoch = is1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30);
  }

  text(part: string): string {
    return decodeText(
      this.archive.unpack(this.storedName(part) ?? part, MAX_XML_BYTES),
      `${this.context.host.files.display(this.path)}/${part}`,
    );
  }

  sharedStrings(): string[] {
    return elements(this.related('sharedStrings'), 'si').map(({ content }) => stringOf(content));
  }

  /** For each cell style, whether it shows a number as a date or time. */
  dateStyles(): boolean[] {
    const xml = this.related('styles');
    const within = (parent: string): string => elements(xml, parent).at(0)?.content ?? '';
    const patterns = new Map(
      elements(within('numFmts'), 'numFmt').map((each) => [
        attribute(each, 'numFmtId'),
        attribute(each, 'formatCode'),
      ]),
    );
    return elements(within('cellXfs'), 'xf').map((style) => {
      const id = attribute(style, 'numFmtId');
      const pattern = patterns.get(id);
      return pattern === undefined ? isBuiltInDate(Number(id)) : isDatePattern(pattern);
    });
  }

  /** The parts that one part refers to. Those of the whole archive belong to the part with no name. */
  private relationsOf(part: string): Relation[] {
    const folder = part.slice(0, part.lastIndexOf('/') + 1);
    const list = `${folder}_rels/${part.slice(folder.length)}.rels`;
    return elements(this.storedName(list) ? this.text(list) : '', 'Relationship').map((relation) => {
      const target = attribute(relation, 'Target') ?? '';
      return {
        id: attribute(relation, 'Id'),
        type: attribute(relation, 'Type')?.split('/').at(-1),
        part: target.startsWith('/') ? target.slice(1) : folder + target,
      };
    });
  }

  /** Letter case does not count in the names of parts. */
  private storedName(part: string): string | undefined {
    return this.archive.names.find((name) => name.toLowerCase() === part.toLowerCase());
  }

  private related(type: string): string {
    const relation = this.relations.find((each) => each.type === type);
    return relation ? this.text(relation.part) : '';
  }
}
