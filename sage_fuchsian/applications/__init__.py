"""
Geodesics, Hecke operators, CM points and unit groups: functions of a finished domain. Private.
"""
