import type { Brief, Ref } from '../../../engine/cluster/transport.ts';
import type { Input, JobRequest, JobServer } from '../../../engine/cluster/worker.ts';
import type { Host } from '../../../protocol/host.ts';
import { decode, encode } from './wire.ts';

/** A kept value: the key of its job, and its place among that job's. */
type InputName = readonly [key: string, position: number];

export interface JobPacket {
  readonly request: Uint8Array;
  readonly isBriefed: boolean;
  /** Empty if the engine has it from the job before. */
  readonly brief: Uint8Array;
  readonly names: readonly InputName[];
  /** One for each name. It is empty if the job before had that input too. */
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
  const names = refs.map(({ keptBy, position }): InputName => [keptBy, position]);
  return { bytes, names: [...new Map(names.map((name) => [name.join(), name])).values()] };
}

/** An engine's end of the wire. The jobs of an event set read the same assets, so it keeps the last job's inputs. */
export class PacketServer {
  private readonly server: JobServer;
  private readonly host: Host;
  private inputs = new Map<string, unknown>();

  constructor(server: JobServer, host: Host) {
    this.server = server;
    this.host = host;
  }

  /** Performs a job, and gives its answer and then each value that it keeps. */
  async perform({ request, isBriefed, brief, names, inputs }: JobPacket): Promise<Uint8Array[]> {
    const { server, host, inputs: earlier } = this;
    if (brief.length > 0) {
      const [bytes, files] = decode<[Uint8Array, Input[]]>(brief, host);
      server.useBrief(decode<Brief>(bytes, host), files);
    }
    this.inputs = new Map(
      names.map((name, at) => [
        name.join(),
        inputs[at].length > 0 ? decode(inputs[at], host) : earlier.get(name.join()),
      ]),
    );
    earlier.clear();
    const get = ({ keptBy, position }: Ref): unknown => this.inputs.get([keptBy, position].join());
    const { answer, kept = [] } = await server.perform(decode<JobRequest>(request, host), isBriefed, get);
    return [answer, ...kept].map((value) => encode(value).bytes);
  }
}
