import { call as callOperation } from '../../types/build.ts';
import { defineOperation } from '../../types/operation.ts';
import type { Environment } from '../../types/scope.ts';
import { TEXT } from '../../types/types.ts';
import { Conversation, failureError, type Task } from './conversation.ts';
import { scriptOf } from './script.ts';

export interface PythonVersions {
  readonly version: string;
  /** Every installed one: each thread has a process of its own, so no one of them knows all that was imported. */
  readonly packages: Readonly<Record<string, string>>;
}

const VERSIONS = defineOperation<Task>({
  id: 'python.versions',
  effect: true,
  bind: (task, runtime) => () =>
    JSON.stringify(
      new Conversation(task, runtime).request<{ versions: PythonVersions }>({
        header: {},
        explain: (failure) => failureError("Listing Python's packages", failure),
      }).header.versions,
    ),
});

export function pythonVersions(environment: Environment): PythonVersions {
  const config: Task = {
    mode: 'versions',
    script: scriptOf({ name: 'The manifest', text: '' }, 'cpython', environment),
  };
  return JSON.parse(
    environment.evaluate(callOperation(VERSIONS, TEXT, [], { config })) as string,
  ) as PythonVersions;
}
