"""From mapped lines to links and crossings."""
