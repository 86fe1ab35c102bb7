namespace Apportion.Contracts.Scoring;

/// <summary>A stretch of time over which the power asked and the power measured both stood still.</summary>
/// <param name="AskedW">Null when nothing was asked: such time is not scored.</param>
/// <param name="MeasuredW">Null when it is unknown.</param>
public readonly record struct PowerSpan(double StartS, double EndS, double? AskedW, double? MeasuredW);
