import { LaharError } from '../../protocol/errors.ts';
import type { Database, SqlValue, Statement } from '../../protocol/host.ts';
import { fromBigInt } from '../../types/integers.ts';
import { nodeFiles } from './files.ts';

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
  const database = attempt(() => new DatabaseSync(path, { readOnly: mode === 'read' }));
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
  return { execute: (sql) => attempt(() => database.exec(sql)), prepare, close: () => database.close() };
}
