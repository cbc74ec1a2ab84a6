//! A catalog that turns out to be damaged is thrown away, and filled again from the sources.

use std::sync::atomic::Ordering::Relaxed;

use crate::{Client, Error, client::Inner};

impl Inner {
    pub(crate) fn mend_catalog(&self) -> Result<(), Error> {
        // Whoever holds it now comes here too, if they meet the damage.
        if let Some(mut catalog) =
            self.catalog.try_lock().ok().filter(|catalog| catalog.is_damaged())
        {
            tracing::warn!("rebuilding the catalog, as it is damaged");
            catalog.rebuild()?;
            self.catalog_is_new.store(true, Relaxed);
        }
        Ok(())
    }
}

impl Client {
    pub(crate) fn refill_catalog(&self) {
        if self.0.catalog_is_new.swap(false, Relaxed) {
            self.start_refreshing(|_| true);
        }
    }
}
