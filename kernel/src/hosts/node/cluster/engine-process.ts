import { JobServer } from '../../../engine/cluster/worker.ts';
import { createNodeHost } from '../host.ts';
import { readMessages, writeMessage } from './frames.ts';
import { type JobPacket, performPacket } from './packets.ts';

const host = createNodeHost();
const server = new JobServer(host, process.argv[2]);

// The Dask worker sends a job only when the last is answered, and its death closes both pipes.
readMessages<Pick<JobPacket, 'names' | 'isBriefed'>>(process.stdin, (header, [request, brief, ...inputs]) => {
  void performPacket({ ...header, request, brief, inputs }, server, host).then((parts) =>
    writeMessage(process.stdout, {}, parts),
  );
});
process.stdin.on('end', () => process.exit());
process.stdout.on('error', () => process.exit());
