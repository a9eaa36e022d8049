import type { ReadableFile } from '../../protocol/host.ts';
import { decodeText } from '../../protocol/text.ts';
import { badFile, CUT_SHORT_HINT, mislabelled, warnAbout } from '../common/bad-file.ts';
import { latin1 } from '../common/bytes.ts';
import { elements, MAX_XML_BYTES, plainXml, unescaped } from '../common/xml.ts';
import { ZipArchive } from '../common/zip.ts';
import type { FormatContext } from '../format.ts';

function contentOf(bytes: Uint8Array, path: string, context: FormatContext): string {
  // A program that converts a file to another encoding seldom corrects its declaration, so UTF-8 is not relied on.
  const declared = /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(latin1(bytes.subarray(0, 200)))?.[1];
  const start = bytes.subarray(0, 4096);
  if (!/<(\w+:)?kml\b/.test(latin1(start).replaceAll('\0', '')))
    throw mislabelled(context, path, 'KML', start);
  const name = context.host.files.display(path);
  const root = elements(
    plainXml(decodeText(bytes, name, declared, (message) => context.warn(message))),
    'kml',
  ).at(0);
  if (!root) throw badFile(context, path, 'it ends before its closing </kml>', CUT_SHORT_HINT);
  return root.content;
}

function warnOfUnread(xml: string, members: readonly string[], path: string, context: FormatContext): void {
  for (const link of elements(xml, 'NetworkLink')) {
    const target = unescaped(elements(link.content, 'href').at(0)?.content ?? '').trim();
    if (!members.includes(target)) warnAbout(context, path, `the link to '${target}' is not followed.`);
  }
  if (elements(xml, 'GroundOverlay').length > 0) warnAbout(context, path, 'the image overlays are not read.');
}

/** The XML inside a KML file, or inside all of those in a KMZ archive. */
export function readDocuments(file: ReadableFile, path: string, context: FormatContext): string {
  if (file.size > MAX_XML_BYTES)
    throw badFile(context, path, `it is larger than ${MAX_XML_BYTES} bytes`, 'Save it as a GeoPackage.');
  const archive =
    latin1(file.read(0, 2)) === 'PK' ? new ZipArchive(path, 'a KMZ archive', context) : undefined;
  const members = archive?.members('.kml') ?? [];
  if (archive && members.length === 0) throw badFile(context, path, 'it is a ZIP archive with no KML in it');
  let room = MAX_XML_BYTES;
  const contentOfMember = (name: string, from: ZipArchive): string => {
    const bytes = from.unpack(name, room);
    room -= bytes.length;
    return contentOf(bytes, `${path}/${name}`, context);
  };
  const xml = archive
    ? members.map((name) => contentOfMember(name, archive)).join('')
    : contentOf(file.read(0, file.size), path, context);
  warnOfUnread(xml, members, path, context);
  return xml;
}
