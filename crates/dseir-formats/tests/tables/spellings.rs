//! Seeded tables, saved in every way and damaged in every way.

use dseir_formats::{TableOptions, Urgent, import_table, import_workbook};
use fastrand::Rng;

use crate::workbooks::workbook;
use crate::{import, model, options};

type Table = Vec<Vec<String>>;

fn random_table(rng: &mut Rng) -> Table {
    let header =
        "name,period (ms),wcet (µs),bcet (µs),deadline (ms),offset (ms),priority,processor,preemptive,predecessor";
    let mut rows = vec![header.to_owned()];
    for index in 0..rng.usize(1..7) {
        let follows = index > 0 && rng.u8(..4) == 0;
        let (period, offset) = (f64::from(rng.u16(4..400)) / 4.0, f64::from(rng.u8(..9)) / 2.0);
        rows.push(format!(
            "Tâche n° {index},{},{},{},{},{},{},{},{},{}",
            if follows { String::new() } else { period.to_string() },
            rng.u16(100..900),
            ["", "50", "12.5"][rng.usize(..3)],
            ["", "7.25", "100"][rng.usize(..3)],
            if follows { String::new() } else { offset.to_string() },
            rng.u8(..9),
            ["ecu 1", "bus"][rng.usize(..2)],
            ["yes", "no", ""][rng.usize(..3)],
            if follows { format!("Tâche n° {}", rng.usize(..index)) } else { String::new() },
        ));
    }
    rows.iter().map(|row| row.split(',').map(str::to_owned).collect()).collect()
}

fn clean(table: &Table) -> String {
    table.iter().map(|row| row.join(",") + "\n").collect()
}

fn as_saved(table: &Table, rng: &mut Rng) -> String {
    let (separator, end) = ([",", ";", "\t", "|"][rng.usize(..4)], ["\n", "\r\n", "\r"][rng.usize(..3)]);
    let [has_commas, is_quoted, is_padded, is_upper, has_margin, has_tail, is_scientific] =
        [(); 7].map(|()| rng.bool());
    let mut order: Vec<_> = (0..table[0].len()).collect();
    rng.shuffle(&mut order);
    let mut text = ["", "\u{feff}"][rng.usize(..2)].to_owned();
    text +=
        &["", "Task list, rev. 3; draft\n\n", "sep=;\n", "\"Period\nand rate\"\n"][rng.usize(..4)].replace('\n', end);
    for (index, row) in table.iter().enumerate() {
        let cell = |&column: &usize| {
            let mut cell = match row[column].parse::<f64>() {
                Ok(value) if is_scientific && column < 6 => format!("{value:E}"),
                _ if is_upper && (index == 0 || column == 8) => row[column].to_uppercase(),
                _ => row[column].clone(),
            };
            if has_commas {
                cell = cell.replace('.', ",");
            }
            if is_padded {
                cell = format!(" {cell}\u{a0}");
            }
            if is_quoted || cell.contains(separator) { format!("\"{cell}\"") } else { cell }
        };
        let cells = order.iter().map(cell).collect::<Vec<_>>().join(separator);
        text += &[&separator.repeat(has_margin.into()), &cells, &separator.repeat(has_tail.into()), end].concat();
        if rng.u8(..4) == 0 {
            text += &(separator.repeat(rng.usize(..12)) + end);
        }
    }
    text
}

fn low() -> TableOptions {
    options(|it| it.urgent = Some(Urgent::Low))
}

#[test]
fn every_spelling_gives_the_same_model() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let table = random_table(rng);
        let expected = model(&import(&clean(&table), &low()));
        let saved = as_saved(&table, rng);
        assert_eq!(model(&import(&saved, &low())), expected, "{saved}");
        let bytes = workbook(&[("Tasks", &clean(&table))], |xml| xml);
        assert_eq!(model(&import_workbook("tasks.xlsx", &bytes, &low()).unwrap()), expected, "seed {seed}");
    }
}

fn damaged(text: &str, rng: &mut Rng) -> String {
    const SCRAPS: [&str; 18] = [
        ",",
        ";",
        "\"",
        "\n",
        "\0",
        "-",
        "0",
        ".",
        "e99",
        "e-30",
        "/0",
        "/7",
        "99999999999999999999",
        " Hz",
        "µ",
        "\u{202e}",
        "\u{1b}",
        "ZZZZZZZZ",
    ];
    let mut chars: Vec<_> = text.chars().collect();
    for _ in 0..rng.u8(1..4) {
        let start = rng.usize(..=chars.len());
        let end = chars.len().min(start + rng.usize(..3));
        chars.splice(start..end, SCRAPS[rng.usize(..SCRAPS.len())].chars());
    }
    chars.into_iter().collect()
}

#[test]
fn a_damaged_table_is_refused_or_gives_a_valid_model() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let table = random_table(rng);
        let result = match seed % 3 {
            0 => import_workbook("t.xlsx", &workbook(&[("S", &clean(&table))], |xml| damaged(&xml, rng)), &low()),
            _ => import_table("t.csv", &damaged(&as_saved(&table, rng), rng), &low()),
        };
        match result {
            Ok(imported) => accepted += usize::from(model(&imported).contains("tick ")),
            Err(error) => refused += usize::from(!error.problems.is_empty()),
        }
    }
    assert!(accepted + refused == 600 && accepted.min(refused) > 50, "{accepted} accepted, {refused} refused");
}
