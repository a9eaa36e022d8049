import { expect, test } from 'vitest';
import { History } from '../../../../kernel/src/hosts/jupyter/history.ts';

const history = new History();
['1 + 1', 'let a = 2', '1 + 1', 'a * (3)'].forEach((input, at) => history.add(at + 1, input, null));

test.each([
  [{ hist_access_type: 'tail', n: 2 }, [3, 4]],
  [{ hist_access_type: 'tail', n: 0 }, []],
  [{ hist_access_type: 'tail', n: 9 }, [1, 2, 3, 4]],
  [{ hist_access_type: 'range', session: 0, start: 2, stop: 4 }, [2, 3]],
  [{ hist_access_type: 'range', session: -1, start: 1 }, []],
  [{ hist_access_type: 'search', pattern: '1 ? *' }, [1, 3]],
  [{ hist_access_type: 'search', pattern: '1*1', unique: true }, [3]],
  [{ hist_access_type: 'search', pattern: '*(3)' }, [4]],
  [{ hist_access_type: 'search', pattern: 'let' }, []],
])('%o finds the lines %o', (request, lines) => {
  expect(history.query(request).map((entry) => (entry as number[])[1])).toEqual(lines);
});
