"""Why a node stands where it does, from what the method that was used was given."""
