"""HTTP for the daemon, the office and their clients. It imports only the schemas."""
