//! `.xlsx` files, written here.

use std::io::{Cursor, Write};

use dseir_formats::{TableOptions, import_workbook};
use zip::CompressionMethod::Stored;
use zip::write::SimpleFileOptions;

use crate::{assert_has, model, options};

/// Each sheet is a name and comma-separated cells. `edit` may change a sheet's XML.
pub(crate) fn workbook(sheets: &[(&str, &str)], mut edit: impl FnMut(String) -> String) -> Vec<u8> {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, xml: String| {
        archive.start_file(path, SimpleFileOptions::default().compression_method(Stored)).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };
    let link =
        |id: &str, kind: &str, to: &str| format!(r#"<Relationship Id="{id}" Type="{KIND}/{kind}" Target="{to}"/>"#);
    let (mut listed, mut links) = (String::new(), String::new());
    for (number, (name, cells)) in (1..).zip(sheets) {
        listed += &format!(r#"<sheet name="{name}" sheetId="{number}" r:id="s{number}"/>"#);
        links += &link(&format!("s{number}"), "worksheet", &format!("worksheets/sheet{number}.xml"));
        add(&format!("xl/worksheets/sheet{number}.xml"), edit(sheet(cells)));
    }
    add("_rels/.rels", format!("<Relationships>{}</Relationships>", link("w", "officeDocument", "xl/workbook.xml")));
    add("xl/workbook.xml", format!(r#"<workbook xmlns:r="{KIND}"><sheets>{listed}</sheets></workbook>"#));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    archive.finish().unwrap().into_inner()
}

fn sheet(cells: &str) -> String {
    let mut xml = "<worksheet><sheetData>".to_owned();
    for (row, line) in (1..).zip(cells.lines()) {
        xml += &format!(r#"<row r="{row}">"#);
        for (column, cell) in ('A'..).zip(line.split(',')).filter(|(_, cell)| !cell.is_empty()) {
            xml += &match (cell.parse::<f64>(), cell.strip_prefix('=')) {
                (Ok(_), _) => format!(r#"<c r="{column}{row}"><v>{cell}</v></c>"#),
                (_, Some(formula)) => format!(r#"<c r="{column}{row}"><f>{formula}</f></c>"#),
                _ => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{cell}</t></is></c>"#),
            };
        }
        xml += "</row>";
    }
    xml + "</sheetData></worksheet>"
}

fn refusal(bytes: &[u8]) -> String {
    import_workbook("t.xlsx", bytes, &TableOptions::default()).unwrap_err().to_string()
}

#[test]
fn the_sheet_with_the_tasks_is_found() {
    let tasks = "name,period,wcet\nA,15.625,0.30000000000000004";
    let bytes = workbook(&[("Cover", "Name,Date\nAnn,May"), ("Timing", tasks)], |xml| xml);
    let imported = import_workbook("t.xlsx", &bytes, &TableOptions::default()).unwrap();
    assert_has(&model(&imported), &["period 15.625ms;", "= 300us;"]);
    assert_eq!(imported.left_out, ["The sheet `Cover`."]);
}

#[test]
fn two_sheets_of_tasks_need_a_choice() {
    let bytes = workbook(&[("Old", "name,period,wcet\nA,10,1"), ("New", "name,period,wcet\nB,10,1")], |xml| xml);
    assert_has(&refusal(&bytes), &["`Old` and `New`", "--sheet"]);
    let chosen = import_workbook("t.xlsx", &bytes, &options(|it| it.sheet = Some("new".into())));
    assert_has(&model(&chosen.unwrap()), &["task B"]);
}

#[test]
fn what_cannot_be_read_is_refused() {
    let bytes = workbook(&[("Cover", "Hello"), ("S", "name,period,wcet,deadline\nA,10,1,=B2/2")], |xml| xml);
    assert_has(&refusal(&bytes), &["t.xlsx:S!D2:", "formula without its result"]);
    assert_has(&refusal(&bytes[..bytes.len() / 2]), &["no readable .xlsx"]);
    assert_has(&refusal(b"\xd0\xcf\x11\xe0"), &["save it as"]);
}
