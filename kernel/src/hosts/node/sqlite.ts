import { pathToFileURL } from 'node:url';
import { LaharError } from '../../protocol/errors.ts';
import type { Database, SqlValue, Statement } from '../../protocol/host.ts';
import { fromBigInt } from '../../types/integers.ts';
import { nodeFiles } from './files.ts';

/** SQLite refuses a URI that names a host, so a Windows network share goes in the path. */
export function sqliteUri({ host, pathname }: URL): string {
  return `file://${host && `//${host}`}${pathname}`;
}

/**
 * SQLite reads a database in write-ahead mode through two files that it makes beside it, which litters a folder and
 * fails in a read-only one. With no changes waiting in a log or journal, it is told that it needs neither.
 */
function readLocation(path: string): string {
  const isSettled = ['-wal', '-journal'].every((ending) => !nodeFiles.status(path + ending)?.size);
  return isSettled ? `${sqliteUri(pathToFileURL(path))}?immutable=1` : path;
}

export function openDatabase(path: string, mode: 'read' | 'create'): Database {
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      const verb = mode === 'read' ? 'read' : 'write';
      throw new LaharError(
        'file',
        `Cannot ${verb} '${nodeFiles.display(path)}': ${(error as Error).message}.`,
      );
    }
  };
  const { DatabaseSync } = process.getBuiltinModule('node:sqlite');
  if (mode === 'create') nodeFiles.create(path).close();
  const database = attempt(() =>
    mode === 'read' ? new DatabaseSync(readLocation(path), { readOnly: true }) : new DatabaseSync(path),
  );
  const prepare = (sql: string): Statement => {
    const statement = attempt(() => database.prepare(sql));
    statement.setReturnArrays(true);
    statement.setReadBigInts(true);
    return {
      all: (...parameters) =>
        (attempt(() => statement.all(...parameters)) as unknown as SqlValue[][]).map((row) =>
          row.map((value) => (typeof value === 'bigint' ? fromBigInt(value) : value)),
        ),
      run: (...parameters) => void attempt(() => statement.run(...parameters)),
    };
  };
  const close = (): void => {
    if (database.isOpen) attempt(() => database.close());
  };
  return { execute: (sql) => attempt(() => database.exec(sql)), prepare, close };
}
