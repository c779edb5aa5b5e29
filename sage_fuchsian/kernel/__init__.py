"""Compiled inner loops on plain arrays. Private; nothing here imports Sage."""
