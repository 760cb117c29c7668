// Saves rows (arrays of text, numbers and nulls) so that a spreadsheet never runs a name as a formula.

function saveRows(rows, name, format, sheet = "plans") {
  const url = URL.createObjectURL(format === "csv" ? csvFile(rows) : workbookFile(rows, sheet));
  el("a", { href: url, download: `${name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

// CSV has no types, so text that looks like a formula gets the apostrophe by which spreadsheets know text.
function csvFile(rows) {
  const quoted = (text) => `"${text.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
  const lines = rows.map((row) => `${row.map((cell) => (typeof cell === "string" ? quoted(cell) : cell ?? "")).join(",")}\r\n`);
  return new Blob(["\ufeff", lines.join("")], { type: "text/csv" });
}

function workbookFile(rows, sheet) {
  const spreadsheet = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
  const packaging = "http://schemas.openxmlformats.org/package/2006";
  const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const media = "application/vnd.openxmlformats-officedocument.spreadsheetml";
  const escaped = (text) => text
    .replace(/_(?=x[\da-f]{4}_)|[\0-\x08\x0b-\x1f]/gi, (char) => `_x${char.charCodeAt(0).toString(16).padStart(4, "0").toUpperCase()}_`)
    .replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);
  const cell = (value, place) => (typeof value === "string"
    ? `<c r="${place}" t="inlineStr"><is><t xml:space="preserve">${escaped(value)}</t></is></c>`
    : value === null ? "" : `<c r="${place}"><v>${value}</v></c>`);
  const line = (row, at) => `<row r="${at + 1}">${row.map((value, column) => cell(value, String.fromCharCode(65 + column) + (at + 1))).join("")}</row>`;
  const link = (type, target) => `<Relationships xmlns="${packaging}/relationships"><Relationship Id="r1" Type="${relations}/${type}" Target="${target}"/></Relationships>`;
  return zipFile({
    "[Content_Types].xml": `<Types xmlns="${packaging}/content-types">`
      + '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
      + `<Override PartName="/xl/workbook.xml" ContentType="${media}.sheet.main+xml"/>`
      + `<Override PartName="/xl/worksheets/sheet1.xml" ContentType="${media}.worksheet+xml"/></Types>`,
    "_rels/.rels": link("officeDocument", "xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": link("worksheet", "worksheets/sheet1.xml"),
    "xl/workbook.xml": `<workbook xmlns="${spreadsheet}" xmlns:r="${relations}"><sheets><sheet name="${sheet}" sheetId="1" r:id="r1"/></sheets></workbook>`,
    "xl/worksheets/sheet1.xml": `<worksheet xmlns="${spreadsheet}">`
      + '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
      + `<cols><col min="1" max="${rows[0].length}" width="16" customWidth="1"/></cols><sheetData>${rows.map(line).join("")}</sheetData></worksheet>`,
  }, `${media}.sheet`);
}

// A zip archive without compression.
function zipFile(files, type) {
  const remainders = Uint32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
    return value;
  });
  const checksum = (bytes) => ~bytes.reduce((crc, byte) => remainders[(crc ^ byte) & 255] ^ (crc >>> 8), -1);
  const short = (value) => [value & 255, (value >>> 8) & 255];
  const long = (value) => [...short(value), ...short(value >>> 16)];
  const encoder = new TextEncoder(), pieces = [], directory = [], count = Object.keys(files).length;
  let offset = 0;
  for (const [path, text] of Object.entries(files)) {
    const name = encoder.encode(path), bytes = encoder.encode(`<?xml version="1.0" encoding="UTF-8"?>${text}`);
    const entry = [...[20, 0, 0, 0, 33].flatMap(short), ...[checksum(bytes), bytes.length, bytes.length].flatMap(long), ...long(name.length)];
    pieces.push(Uint8Array.from([...long(0x04034b50), ...entry, ...name]), bytes);
    directory.push(...long(0x02014b50), ...short(20), ...entry, ...Array(10).fill(0), ...long(offset), ...name);
    offset += 30 + name.length + bytes.length;
  }
  const end = [...long(0x06054b50), ...[0, 0, count, count].flatMap(short), ...long(directory.length), ...long(offset), 0, 0];
  return new Blob([...pieces, Uint8Array.from([...directory, ...end])], { type });
}
