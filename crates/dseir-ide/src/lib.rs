//! Diagnostics and fixes for DSEIR models, as plain data.
