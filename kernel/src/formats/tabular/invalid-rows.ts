import type { Column, Page } from '../../columns/column.ts';
import { takePage } from '../../columns/take.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { StructType } from '../../types/types.ts';
import { badFile } from '../common/bad-file.ts';
import type { ColumnRequest, FormatContext } from '../format.ts';

/**
 * The rows of one partition that cannot be read: an error, or with `skip-invalid` a count. Every read of a partition
 * must give the same rows, so a reader that skips has to look at each column that can be invalid, asked for or not.
 */
export class InvalidRows {
  private readonly path: string;
  private readonly skips: boolean;
  private readonly context: FormatContext;
  private readonly dropped = new Set<number>();
  private count = 0;

  constructor(path: string, skips: boolean, context: FormatContext) {
    this.path = path;
    this.skips = skips;
    this.context = context;
  }

  /** `row` is its place in the page, if it has one. `cause` is called only for a message. */
  reject(row: number | undefined, cause: () => string, hint = ''): void {
    if (!this.skips) {
      const advice = `${hint} The option 'skip-invalid' leaves such rows out.`.trim();
      throw badFile(this.context, this.path, cause(), advice);
    }
    if (row === undefined || !this.dropped.has(row)) this.count++;
    if (row !== undefined) this.dropped.add(row);
  }

  /** For an error from a geometry reader, which does not know the file. Anything else is thrown on. */
  rejectGeometry(row: number, place: () => string, error: unknown): void {
    if (!(error instanceof LaharError) || error.problem.kind !== 'data') throw error;
    const cause = error.message.replace(/^The /, 'the ').replace(/\.$/, '');
    this.reject(row, () => `at ${place()}, ${cause}`, error.problem.hint);
  }

  /** Leaves out a row that is not invalid, such as one marked as deleted. */
  omit(row: number): void {
    this.dropped.add(row);
  }

  /** Those asked for, and when rows are skipped, every other that could make a row invalid. */
  membersToRead(type: StructType, requests: readonly ColumnRequest[]): number[] {
    const checked = type.members.flatMap((member, index) =>
      this.skips && member.type.kind !== 'text' ? index : [],
    );
    return [...new Set([...requests.map((request) => request.member), ...checked])];
  }

  /** The page that was asked for. `column` makes that of one member. */
  page(
    type: StructType,
    length: number,
    requests: readonly ColumnRequest[],
    column: (member: number) => Column,
  ): Page {
    const columns = new Map(this.membersToRead(type, requests).map((member) => [member, column(member)]));
    return this.filter({ length, columns: requests.map(({ member }) => columns.get(member)!) });
  }

  filter(page: Page): Page {
    const { context, dropped } = this;
    if (this.count > 0)
      context.tally(`invalid rows skipped in ${context.host.files.display(this.path)}`, this.count);
    if (dropped.size === 0) return page;
    const kept = Int32Array.from({ length: page.length }, (_, row) => row).filter((row) => !dropped.has(row));
    return takePage(page, kept);
  }
}
