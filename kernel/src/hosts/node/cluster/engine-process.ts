import { JobServer } from '../../../engine/cluster/worker.ts';
import { createNodeHost } from '../host.ts';
import { readMessages, writeMessage } from './frames.ts';
import { type JobPacket, performPacket } from './packets.ts';

const host = createNodeHost();
const worker = process.ppid;
// A busy engine does not see its pipes close, and a job must not outlive its worker.
const server = new JobServer(host, process.argv[2], () => process.ppid !== worker);

// The Dask worker sends a job only when the last is answered.
readMessages<Pick<JobPacket, 'names' | 'isBriefed'>>(process.stdin, (header, [request, brief, ...inputs]) => {
  void performPacket({ ...header, request, brief, inputs }, server, host).then((parts) =>
    writeMessage(process.stdout, {}, parts),
  );
});
process.stdin.on('end', () => process.exit());
process.stdout.on('error', () => process.exit());
