import { LaharError } from '../../protocol/errors.ts';

const CHANNELS = ['shell', 'control', 'iopub', 'stdin', 'hb'] as const;

export type ChannelName = (typeof CHANNELS)[number];

export interface Connection {
  readonly addresses: Readonly<Record<ChannelName, string>>;
  /** Empty when messages are not signed. */
  readonly key: string;
  /** A hash name such as `sha256`. */
  readonly algorithm: string;
}

/** Reads the text of a Jupyter connection file. */
export function parseConnection(text: string, fileName: string): Connection {
  const refuse = (cause: string): never => {
    throw new LaharError('file', `'${fileName}' is not a Jupyter connection file: ${cause}.`);
  };
  let fields: Record<string, unknown> = {};
  try {
    fields = { ...(JSON.parse(text) as object) };
  } catch {
    refuse('it is not JSON');
  }
  const { transport = 'tcp', ip = '127.0.0.1', key = '', signature_scheme: scheme } = fields;
  if (transport !== 'tcp' && transport !== 'ipc') refuse(`the transport '${String(transport)}' is unknown`);
  const algorithm = /^hmac-(.+)$/.exec(String(scheme || 'hmac-sha256'))?.[1];
  const addresses = CHANNELS.map((channel) => {
    const port = fields[`${channel}_port`];
    if (!Number.isInteger(port)) refuse(`it has no ${channel}_port`);
    return [channel, transport === 'ipc' ? `ipc://${ip}-${port}` : `tcp://${ip}:${port}`];
  });
  return {
    addresses: Object.fromEntries(addresses) as Connection['addresses'],
    key: String(key),
    algorithm: algorithm ?? refuse(`the signature scheme '${String(scheme)}' is unknown`),
  };
}
