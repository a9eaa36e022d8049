import { LaharError } from '../../protocol/errors.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { decoderFor, decodeText, encodingHint, markedEncoding } from '../../protocol/text.ts';
import { badFile, excerpt } from '../common/bad-file.ts';
import { memoryFile, utf8 } from '../common/bytes.ts';
import { withFile } from '../common/files.ts';
import { type Json, parseJson } from '../common/json.ts';
import { MAX_UNPACKED_BYTES, unpacked } from '../common/unpacked.ts';
import { Lines } from '../csv/lines.ts';
import type { FormatContext } from '../format.ts';
import { geometryKind } from './geometry.ts';
import type { ByteRange, Outline } from './outline.ts';

/** A file that is not UTF-8 is converted in memory. `encoding` is the user's word on what it is. */
export type Conversion = { readonly encoding?: string } | undefined;

const decodeUtf8 = decoderFor('utf-8');
const MAX_VALUE_BYTES = MAX_UNPACKED_BYTES / 4;

/** The text of a GeoJSON file, parsed a range at a time. */
export class FeatureFile {
  readonly file: ReadableFile;
  private readonly path: string;
  private readonly context: FormatContext;

  constructor(file: ReadableFile, path: string, context: FormatContext) {
    this.file = file;
    this.path = path;
    this.context = context;
  }

  static use<T>(
    path: string,
    conversion: Conversion,
    context: FormatContext,
    use: (text: FeatureFile) => T,
  ): T {
    return withFile(context, path, (file) => {
      if (!conversion) return use(new FeatureFile(file, path, context));
      if (file.size > MAX_VALUE_BYTES)
        throw badFile(context, path, 'it is not UTF-8, and too large to convert');
      const convert = (): Uint8Array => {
        const name = context.host.files.display(path);
        const bytes = file.read(0, file.size);
        try {
          return utf8.encode(decodeText(bytes, name, conversion.encoding, (text) => context.warn(text)));
        } catch (error) {
          if (!(error instanceof LaharError) || conversion.encoding || markedEncoding(bytes)) throw error;
          throw LaharError.from({ ...error.problem, hint: encodingHint(bytes) });
        }
      };
      return use(
        new FeatureFile(
          memoryFile(unpacked(path, conversion.encoding ?? '', context, convert)),
          path,
          context,
        ),
      );
    });
  }

  /** Undefined if it is not UTF-8. */
  text([from, to]: ByteRange): string | undefined {
    if (to - from > MAX_VALUE_BYTES)
      throw this.problem(`the value on line ${this.lineAt(from)} is too large`);
    return decodeUtf8(this.file.read(from, to - from));
  }

  /** `text` starts at the byte `from`, and `linesAbove` lines further down. */
  parse(text: string, from: number, linesAbove = 0): Json {
    return parseJson(text, (lines, near) => {
      const line = this.lineAt(from) + linesAbove + lines;
      throw this.problem(`line ${line} is not valid JSON, near: ${excerpt(near)}`);
    });
  }

  /** A bare geometry counts as a feature. */
  features(text: string, from: number, style: Outline['style']): Json[] {
    let items: Json[];
    if (style === 'lines') {
      // A sequence may put a record separator before each value.
      const lines = text.replaceAll('\x1e', '').split(/\r\n?|\n/);
      items = lines.flatMap((line, index) => (line.trim() === '' ? [] : [this.parse(line, from, index)]));
    } else {
      items =
        style === 'list'
          ? (this.parse(`[${text}]`, from) as Json[])
          : [this.parse(text.replace('\x1e', ''), from)];
    }
    return items.map((item) => (geometryKind(item) === 0 ? item : { type: 'Feature', geometry: item }));
  }

  lineAt(offset: number): number {
    return new Lines(this.file, this.path, 'utf-8', this.context).lineAt(offset);
  }

  problem(cause: string, hint?: string): LaharError {
    return badFile(this.context, this.path, cause, hint);
  }
}
