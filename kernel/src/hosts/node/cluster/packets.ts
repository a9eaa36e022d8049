import type { Brief, Ref } from '../../../engine/cluster/transport.ts';
import type { Input, JobRequest, JobServer } from '../../../engine/cluster/worker.ts';
import type { Host } from '../../../protocol/host.ts';
import { decode, encode } from './wire.ts';

/** A kept value: the key of its job, and its place among that job's. */
export type InputName = readonly [key: string, position: number];

export interface JobPacket {
  readonly request: Uint8Array;
  readonly isBriefed: boolean;
  /** Empty if the engine has it from the job before. */
  readonly brief: Uint8Array;
  readonly names: readonly InputName[];
  readonly inputs: readonly Uint8Array[];
}

/** A brief, with the sizes of the files that it reads. */
export function briefBytes(brief: Brief, host: Host): Uint8Array {
  const { bytes, files } = encode(brief);
  const inputs = [...files].flatMap((path): Input[] => {
    const status = host.files.status(path);
    return status ? [{ path, size: status.size }] : [];
  });
  return encode([bytes, inputs]).bytes;
}

export function requestBytes(request: unknown): { bytes: Uint8Array; names: InputName[] } {
  const { bytes, refs } = encode(request);
  return { bytes, names: refs.map(({ keptBy, position }) => [keptBy, position]) };
}

/** Performs a job, and gives its answer and then each value that it keeps. */
export async function performPacket(packet: JobPacket, server: JobServer, host: Host): Promise<Uint8Array[]> {
  if (packet.brief.length > 0) {
    const [brief, inputs] = decode<[Uint8Array, Input[]]>(packet.brief, host);
    server.useBrief(decode<Brief>(brief, host), inputs);
  }
  const given = new Map(packet.names.map((name, index) => [name.join(), packet.inputs[index]]));
  const decoded = new Map<string, unknown>();
  const get = ({ keptBy, position }: Ref): unknown => {
    const name = [keptBy, position].join();
    if (!decoded.has(name)) decoded.set(name, decode(given.get(name) as Uint8Array, host));
    return decoded.get(name);
  };
  const { answer, kept = [] } = await server.perform(
    decode<JobRequest>(packet.request, host),
    packet.isBriefed,
    get,
  );
  return [answer, ...kept].map((value) => encode(value).bytes);
}
