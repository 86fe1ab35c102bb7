using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Readings;

/// <summary>One value and its time, both as they are written.</summary>
/// <param name="Value">NaN if there is none.</param>
internal readonly record struct Reading(Timestamp Time, double Value, int Line, Notation Notation);
