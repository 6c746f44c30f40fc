"""Reading and writing users' files safely, with errors that name the place and the cause."""
