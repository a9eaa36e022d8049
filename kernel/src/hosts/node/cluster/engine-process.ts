import { JobServer } from '../../../engine/cluster/worker.ts';
import { createNodeHost } from '../host.ts';
import { readMessages, writeMessage } from './frames.ts';
import { type JobPacket, PacketServer } from './packets.ts';

const host = createNodeHost();
const worker = process.ppid;
// A busy engine does not see its pipes close, and a job must not outlive its worker.
const server = new PacketServer(new JobServer(host, process.argv[2], () => process.ppid !== worker), host);

// The Dask worker sends a job only when the last is answered.
readMessages<Pick<JobPacket, 'names' | 'isBriefed'>>(process.stdin, (header, [request, brief, ...inputs]) => {
  void server
    .perform({ ...header, request, brief, inputs })
    .then((parts) => writeMessage(process.stdout, {}, parts));
});
process.stdin.on('end', () => process.exit());
process.stdout.on('error', () => process.exit());
