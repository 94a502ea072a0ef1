"""Orders played bus by bus and rider by rider, from the depots until trains return."""
