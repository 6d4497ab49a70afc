"""One module for each use case. Each public function returns a DataFrame."""
