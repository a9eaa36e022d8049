// The one plain script of an exported page. It unpacks the others.
import { type LibraryScope, PAGE_LIBRARIES } from '../../../kernel/src/protocol/page.ts';
import { partText, showProblem, showState } from './parts.ts';

async function boot(): Promise<void> {
  showState('starting', 'Starting the model…');
  const libraries = await Promise.all(
    PAGE_LIBRARIES.map(async (name) => [name, await partText(name)] as const),
  );
  (globalThis as LibraryScope).laharLibraries = Object.fromEntries(libraries);
  new Function((await partText('shell')) ?? '')();
}

boot().catch(showProblem);
