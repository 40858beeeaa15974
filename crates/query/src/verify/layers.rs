//! The layers of one file against each other.

use lzindex_format::{Amendments, Structure};
use lzindex_succinct::ensure;

use crate::Result;
use crate::segment::Examination;
use crate::store::Shard;

/// Each of the `layers` is sound by itself.
pub(super) fn check(layers: &[Shard], examination: &mut Examination) -> Result<()> {
    for (number, layer) in layers.iter().enumerate() {
        check_dropped(layer, examination)?;
        check_amendments(layer, &layers[..number], examination)?;
        if number > 0 {
            check_names(layer, &layers[..number], examination)?;
        }
    }
    Ok(())
}

fn check_dropped(layer: &Shard, examination: &mut Examination) -> Result<()> {
    examination.turn_to(Structure::Below)?;
    let table = &layer.documents.table;
    for run in layer.documents.dropped() {
        for entry in run.entries.start + 1..run.entries.end {
            let follows = table.positions(entry - 1)?.end + 1 == table.positions(entry)?.start;
            ensure(follows, "a run of dropped documents has a gap")?;
        }
    }
    Ok(())
}

fn check_amendments(layer: &Shard, beneath: &[Shard], examination: &mut Examination) -> Result<()> {
    examination.turn_to(Structure::Amendments)?;
    let Some(amendments) = Amendments::new(&layer.catalog.block)? else { return Ok(()) };
    let mut free_from = 0;
    for amendment in amendments.all()? {
        let is_in_order = (free_from..layer.documents.first_entry).contains(&amendment.entry);
        ensure(is_in_order, "the amended documents are out of order")?;
        free_from = amendment.entry + 1;
        let number = beneath.partition_point(|layer| layer.documents.first_entry <= amendment.entry) - 1;
        let documents = &beneath[number].documents;
        let old = documents.table.origin(amendment.entry - documents.first_entry)?;
        ensure(old.record_of.is_none() && amendment.origin.record_of.is_none(), "a record is amended")?;
    }
    Ok(())
}

fn check_names(layer: &Shard, beneath: &[Shard], examination: &mut Examination) -> Result<()> {
    let documents = &layer.documents;
    for number in 0..documents.len() {
        examination.turn_to(Structure::Names)?;
        let name = documents.table.name(documents.entry_of(number))?;
        for other in beneath {
            ensure(other.documents.find(&name)?.is_none(), "two documents have one name")?;
        }
    }
    Ok(())
}
