//! Whether a stocktake takes time in proportion to its objects.

use shiqu_domain::limits::COMMAND_OBJECTS;
use shiqu_tests::server::Server;

use crate::measure::seconds;
use crate::records;
use crate::sizes::{self, Size};

/// Takes stock of so many objects, and of ten times as many, and prints what each step costs.
pub fn compare(rounds: u64, objects: u64) {
    let mut both = [Size::new(objects), Size::new(objects * 10)];
    for _ in 0..rounds {
        both.iter_mut().for_each(take_stock);
    }
    sizes::print(&both[0], &both[1]);
}

/// A third of the objects is found, a third is found elsewhere, and a third is not seen.
fn take_stock(size: &mut Size) {
    let server = Server::start();
    let signer = server.add("signer", "manager");
    let objects = size.records;
    let rows =
        (0..objects).map(|index| format!("{},器,总库/{}架\n", records::number(index), index % 500));
    server.write(
        "all.csv",
        format!("总登记号,名称,所在位置\n{}", String::from_iter(rows)),
    );
    server.ok("import all.csv");
    // This waits for the index, whose work would be timed with the first step.
    server.list("count");

    let count = |remainder, place: &str| {
        let numbers: Vec<_> = (0..objects)
            .filter(|index| index % 3 == remainder)
            .map(records::number)
            .collect();
        for some in numbers.chunks(COMMAND_OBJECTS) {
            server.ok(&format!(
                "stocktake count S --place {place} {}",
                some.join(" ")
            ));
        }
    };
    let mut time =
        |figure, step: &dyn Fn()| size.note(figure, seconds(step) * 1e6 / objects as f64);
    time("µs an object: open", &|| {
        drop(server.ok("stocktake open S --place 总库"))
    });
    time("µs an object: count", &|| {
        count(0, "总库");
        count(1, "总库/别处");
    });
    time("µs an object: close", &|| {
        drop(server.ok("stocktake close S"))
    });
    time("µs an object: sign", &|| {
        drop(signer.ok("stocktake sign S"))
    });
    let missing = server.list("count --whereabouts missing");
    assert_eq!(missing[0]["count"], objects / 3);
}
