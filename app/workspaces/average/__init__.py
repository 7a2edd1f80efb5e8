"""The workspace of an averaged spike or evoked potential."""
