import { strToU8, zipSync } from 'fflate';

/** A workbook with the given rows of XML in each sheet. Style 1 is a date, 2 a custom date and 3 a custom number. */
export function workbookOf(sheets: Record<string, string>, properties = ''): Uint8Array {
  const names = Object.keys(sheets);
  const relation = (id: string, type: string): string =>
    `<Relationship Id="${id}" Type="relationships/${type}" Target="${id}.xml"/>`;
  const listed = names.map(
    (name, at) => `<sheet name="${name}"${name === 'secret' ? ' state="hidden"' : ''} r:id="s${at}"/>`,
  );
  const parts = {
    '_rels/.rels': relation('/XL/Workbook', 'officeDocument'),
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels':
      names.map((_, at) => relation(`s${at}`, 'worksheet')).join('') +
      relation('text', 'sharedStrings') +
      relation('look', 'styles'),
    'xl/text.xml':
      '<sst><si><t>name</t></si><si><r><t xml:space="preserve">A &amp; </t></r><r><t>"B",_x000A_C</t></r><rPh><t>guide</t></rPh></si></sst>',
    'xl/look.xml':
      '<numFmts><numFmt numFmtId="164" formatCode="d/m/yyyy\\ h:mm"/><numFmt numFmtId="165" formatCode="[Red]0.0 &quot;m&quot;"/></numFmts>' +
      '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"><alignment/></xf><xf numFmtId="165"/></cellXfs>',
    ...Object.fromEntries(
      names.map((name, at) => [`xl/s${at}.xml`, `<x:sheetData>${sheets[name]}</x:sheetData>`]),
    ),
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));
}

export function textRow(...cells: string[]): string {
  return `<row>${cells.map((text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`).join('')}</row>`;
}
