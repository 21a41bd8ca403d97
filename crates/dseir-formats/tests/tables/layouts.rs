//! Wherever a table keeps its units, headings and names, it means the same.

use dseir_formats::{TableOptions, import_table};

use crate::{assert_has, import, model, options, plain};

#[test]
fn units_are_found_wherever_they_stand() {
    let expected = plain("Task,Period (ms),WCET (us)\nA,10,500\n");
    for table in [
        "Task,Period,Period unit,WCET,WCET unit\nA,10,ms,500,us\n",
        "Task,Unit of WCET,Period (ms),WCET\nA,µs,10,500\n",
        "Task,Period,Unit,WCET,Unit\nA,10,ms,500,us\n",
        "Task,Period,,WCET,\nA,100,Hz,0.5,ms\n",
        "Task,Period,WCET,Unit\nA,10000,500,us\n",
        ",ms,us\nTask,Period,WCET\nA,10,500\n",
        "Task,Timing (ms),,Execution (us)\n,Period,Deadline,WCET\nA,10,,500\n",
        "Task,Period (ms),Execution time (us),\n,,min,max\nA,10,500,500\n",
        "All times in µs\nTask,Period,WCET\nA,10000,500\n",
        "Time unit:,us\nTask,Period,WCET\nA,10000,500\n",
        "Task,Period,WCET\nA,10,500\n\"Periods in ms, execution times in us\"\n",
        "Task,Period,WCET\nA,00:00:00.010,PT0.0005S\n",
        "Task,Period (ms),WCET\nA,10,5%\n",
        "```\nTask,Period (ms),WCET (us)\nA,１０,500\n```\n",
        "Task,A\nPeriod (ms),10\nWCET (us),500\n",
        "Parameter,Unit,A\nPeriod,ms,10\nWCET,us,500\n",
    ] {
        assert_eq!(plain(table), expected, "{table}");
    }
}

#[test]
fn a_unit_that_is_named_but_unclear_is_not_guessed() {
    for table in [
        "WCET in us\nTask,Period,WCET\nA,10,500\n",
        "ms for periods and us for WCET\nTask,Period,WCET\nA,10,500\n",
        "Task,Period,Unit,WCET\nA,10,ms,500\n",
        "Task,Period,WCET\nA,10,1\nTimes below in us\nB,900,50\n",
    ] {
        assert_has(
            &import_table("t.csv", table, &TableOptions::default()).expect_err(table).to_string(),
            &["has no unit"],
        );
    }
    let says_harmless = |table| import(table, &TableOptions::default()).assumptions.concat().contains("no verdict");
    assert!(says_harmless("Task,Period,WCET\nA,10,5\n") && !says_harmless("Task,Period,WCET\nA,10,1/3\n"));
}

#[test]
fn a_percentage_is_of_the_period_or_for_a_best_case_of_the_worst() {
    let text = plain("Task,Period (ms),WCET (ms),BCET (%),Deadline (% of period),Jitter (%)\nA,20,4,25,50,10\n");
    assert_has(&text, &["period 20ms jitter 2ms;", "= 1ms..4ms;", "deadline 10ms;"]);
    assert_has(&plain("Task,Period,WCET,WCET (%),Offset\nA,20,4,20,50%\n"), &["offset 10ms;", "= 4ms;"]);
}

#[test]
fn a_transposed_table_is_read_and_its_cells_keep_their_places() {
    assert_eq!(plain("Task,C,D,T\nPeriod,10,20,30\nWCET,1,2,3\n"), plain("Task,Period,WCET\nC,10,1\nD,20,2\nT,30,3\n"));
    let error = import_table("t.csv", ",A,B\nPeriod,10,?\nWCET,1,2\n", &TableOptions::default()).unwrap_err();
    assert_has(&error.to_string(), &["t.csv:C2: `?`"]);
}

#[test]
fn columns_go_by_position_with_a_header_or_without() {
    let by_position = options(|it| it.columns = vec![("wcet".into(), "2".into()), ("period".into(), "C".into())]);
    let expected = plain("name,wcet,period\nC,2,10\nT,2.5,20\n");
    for table in ["C,2,10\nT,2.5,20\n", "C;2;10\nT;2,5;20\n", "wer,wie lange,wie oft\nC,2,10\nT,2.5,20\n"] {
        assert_eq!(model(&import(table, &by_position)), expected, "{table}");
    }
}

#[test]
fn short_headings_and_types_are_read() {
    let text = plain("type,act_time,period,wcet,rel_dl,PE\nP,3,10,1,6,0\nS,0,20,1,7,1\n");
    assert_has(
        &text,
        &["task Task1 {\n    period 10ms offset 3ms;", "sporadic 20ms;", "Task2 to cpu1_preemptive deadline 7ms;"],
    );
}

#[test]
fn spellings_of_a_processor_are_one() {
    let count = |a: &str, b: &str| {
        plain(&format!("name,period,wcet,core\nA,10,1,{a}\nB,10,1,{b}\n")).matches("resource").count()
    };
    for (a, b) in
        [("1", "1.0"), ("A", "Core A"), ("01", "Core 1"), ("ECU-A", "ecu a"), ("é", "e\u{301}"), ("ＣＰＵ１", "cpu1")]
    {
        assert_eq!(count(a, b), 1, "{a} {b}");
    }
    for (a, b) in [("1", "10"), ("ecu1.1", "ecu11"), ("ecu1", "can1"), ("ECU1/Core0", "ECU2/Core0")] {
        assert_eq!(count(a, b), 2, "{a} {b}");
    }
}

#[test]
fn a_cell_lists_locks_in_any_usual_way() {
    let locks = |a: &str, b: &str| {
        let text = plain(&format!("name,period,wcet,mutex\nA,10,1,\"{a}\"\nB,20,1,\"{b}\"\n"));
        (text.matches("protocol ").count(), text.matches("{ lock ").count())
    };
    for list in ["SPI\nI2C", "I2C / spi", "SPI and I2C", "SPI I2C", "['SPI', 'I2C']", "- SPI\n- I2C"] {
        assert_eq!(locks("SPI", list), (2, 3), "{list}");
    }
    assert_eq!([locks("SPI bus", "spi_bus"), locks("1", "1.0")], [(1, 2); 2]);
    assert_eq!([locks("SPI bus", "CAN bus"), locks("SPI 1", "SPI 2")], [(2, 2); 2]);
}
