//! `.xlsx` files, written here.

use std::io::{Cursor, Write};

use dseir_formats::{ImportError, Imported, TableOptions, import_workbook};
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
    add("xl/styles.xml", styles());
    archive.finish().unwrap().into_inner()
}

/// Styles 1 to 6 are number formats, and 7 is struck out.
fn styles() -> String {
    let codes = [r#"0" µs""#, r"0.0,\ \m\s", "0%", "mm:ss.000", r#"0 "ticks""#, "yyyy-mm-dd"];
    let (mut formats, mut styles) = (String::new(), String::new());
    for (id, code) in (164..).zip(codes) {
        formats += &format!(r#"<numFmt numFmtId="{id}" formatCode="{}"/>"#, code.replace('"', "&quot;"));
        styles += &format!(r#"<xf numFmtId="{id}" fontId="0"/>"#);
    }
    format!(
        r#"<styleSheet><numFmts>{formats}</numFmts><fonts><font><b/></font><font><strike/></font></fonts>
        <cellXfs><xf numFmtId="0" fontId="0"/>{styles}<xf numFmtId="0" fontId="1"/></cellXfs></styleSheet>"#
    )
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

/// Imports one sheet, after each pair of `edits` has replaced a piece of its XML.
fn edited(cells: &str, edits: &[(&str, &str)]) -> Result<Imported, ImportError> {
    let edit = |xml: String, &(old, new): &(&str, &str)| {
        assert!(xml.contains(old), "{old}");
        xml.replace(old, new)
    };
    import_workbook("t.xlsx", &workbook(&[("S", cells)], |xml| edits.iter().fold(xml, edit)), &TableOptions::default())
}

fn merged(cells: &str, areas: &[&str]) -> String {
    let areas: String = areas.iter().map(|area| format!(r#"<mergeCell ref="{area}"/>"#)).collect();
    model(&edited(cells, &[("</sheetData>", &format!("</sheetData><mergeCells>{areas}</mergeCells>"))]).unwrap())
}

#[test]
fn a_merged_cell_holds_for_all_that_it_covers() {
    let text = merged(
        "Pump\nTask,Timing (us),,Execution (ms),,Mutex\n,Period,Deadline,BCET,WCET\nA,9000,,1,2,SPI\nB,8000,7000,1,3",
        &["A1:F1", "A2:A3", "B2:C2", "D2:E2", "F2:F3", "B4:C4", "F4:F5"],
    );
    assert_has(
        &text,
        &["period 9ms;", "deadline 9ms;", "deadline 7ms;", "lock SPI { run 1ms..2ms; }", "lock SPI { run 1ms..3ms; }"],
    );
    assert_has(&merged("Task,Period,WCET\nA,10,1\nB", &["B2:B3", "C2:C3"]), &["task B {\n    period 10ms;"]);
    assert_has(&merged("Task,Period,,WCET\nA,10,s,1 ms", &["B1:C1"]), &["period 10s;"]);
}

#[test]
fn a_number_means_what_its_format_shows() {
    let with_style = |value: &str, style: usize| {
        let styled = format!(r#"<c r="D2" s="{style}">"#);
        edited(&format!("Task,Period (s),WCET (ms),Deadline\nA,10,1,{value}"), &[(r#"<c r="D2">"#, &styled)])
    };
    for (value, style, deadline) in
        [("500", 1, "500us"), ("2500", 2, "2.5ms"), ("0.25", 3, "2.5s"), ("1.1574074074074073E-7", 4, "10ms")]
    {
        assert_has(&model(&with_style(value, style).unwrap()), &[&format!("deadline {deadline};")]);
    }
    assert_has(&with_style("5", 5).unwrap_err().to_string(), &["unknown unit, `ticks`"]);
    assert_has(&with_style("45000", 6).unwrap_err().to_string(), &["(a date)"]);
}

#[test]
fn what_is_hidden_or_struck_out_is_kept_as_a_doubt() {
    let struck = ["A3", "B3", "C3"].map(|at| (format!(r#"r="{at}""#), format!(r#"r="{at}" s="7""#)));
    let struck: Vec<_> = struck.iter().map(|(old, new)| (old.as_str(), new.as_str())).collect();
    for (edits, doubt) in [
        (&[(r#"<row r="3">"#, r#"<row r="3" hidden="1">"#)][..], "B: Row 3 is hidden."),
        (&[("<sheetData>", r#"<cols><col min="3" max="3" hidden="1"/></cols><sheetData>"#)], "`wcet` is hidden"),
        (&struck, "B: Row 3 is struck out."),
        (&struck[2..], "all the same, in C3."),
        (&[("<t>B</t>", "<r><rPr><strike/></rPr><t>B</t></r>")], "all the same, in A3."),
    ] {
        let imported = edited("name,period,wcet\nA,10,1\nB,20,2", edits).unwrap();
        assert_has(&model(&imported), &["task B {", doubt.trim_start_matches("B: ")]);
        assert!(imported.doubts.len() == 1 && imported.doubts[0].contains(doubt), "{:?}", imported.doubts);
    }
}

#[test]
fn a_result_of_zero_counts_only_where_others_were_calculated() {
    let cells = "name,period,wcet,offset\nA,10,=2*1,=1-1";
    let results =
        |wcet: &str| edited(cells, &[("2*1</f>", &format!("2*1</f><v>{wcet}</v>")), ("1-1</f>", "1-1</f><v>0</v>")]);
    assert_has(&results("0").unwrap_err().to_string(), &["C2: `=2*1`", "formula without its result"]);
    assert_has(&model(&results("2").unwrap()), &["period 10ms;", "= 2ms;"]);
}
