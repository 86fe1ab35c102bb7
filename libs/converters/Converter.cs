using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Microsoft.Extensions.Logging;

namespace Apportion.Converters;

/// <summary>One converter as its driver sees it: where setpoints come from and readings go.</summary>
internal sealed partial class Converter(
    ConverterSpec spec, IReadOnlyList<ResourceSpec> resources, Action<ConverterReading> report, TimeProvider time, ILogger log)
{
    private const int MaxLoggedProblems = 16;

    private readonly long started = time.GetTimestamp();
    private readonly Lock gate = new();
    private readonly Dictionary<string, (HashSet<string> Logged, TimeSpan LastSeen)> problems = [];
    private int restarts;

    /// <summary>How long a problem must be absent to count as over, so that one which comes and goes does not fill the log.</summary>
    private static TimeSpan AlarmClearDelay => TimeSpan.FromSeconds(5);

    public ConverterSpec Spec => spec;

    public IReadOnlyList<ResourceSpec> Resources => resources;

    public SetpointSlot Setpoints { get; } = new(resources, time);

    public TimeProvider Time => time;

    public TimeSpan Now => time.GetElapsedTime(started);

    /// <summary>How often the device has had to be put under control again, although its connection stood.</summary>
    public int Restarts => Volatile.Read(ref restarts);

    public void StartAgain() => Interlocked.Increment(ref restarts);

    public void Report(ConverterReading reading)
    {
        Log(reading.Resource, reading.Fault ?? reading.Warning);
        report(reading);
    }

    /// <summary>Reports a fault of the whole converter, which withdraws all of its resources.</summary>
    public void ReportFault(string fault)
    {
        foreach (var resource in resources)
        {
            Report(new(resource.Name) { Fault = fault });
        }
    }

    public void WarnOfLostFallback() => LogLostFallback(log, spec, string.Join(", ", resources.Select(resource => resource.Name)));

    /// <summary>Shows the bytes that were sent or received, at the debug level.</summary>
    public void LogFrame(string direction, ReadOnlySpan<byte> bytes)
    {
        if (log.IsEnabled(LogLevel.Debug))
        {
            var text = PrintableText.Of(bytes);
            LogFrame(log, spec, direction, text);
        }
    }

    /// <summary>Logs each fault or warning once, also where several resources share it, and logs when it is over.</summary>
    private void Log(string resource, string? problem)
    {
        lock (gate)
        {
            var hadProblem = problems.TryGetValue(resource, out var past);
            if (problem is not null)
            {
                var logged = hadProblem ? past.Logged : [];
                var isNew = logged.Count < MaxLoggedProblems && !problems.Values.Any(other => other.Logged.Contains(problem));
                problems[resource] = (logged, Now);
                if (isNew)
                {
                    logged.Add(problem);
                    LogProblem(log, problem);
                }
            }
            else if (hadProblem && Now - past.LastSeen >= AlarmClearDelay)
            {
                problems.Remove(resource);
                LogRecovered(log, resource, spec);
            }
        }
    }

    [LoggerMessage(LogLevel.Debug, "{Converter} {Direction} {Frame}")]
    private static partial void LogFrame(ILogger log, ConverterSpec converter, string direction, string frame);

    [LoggerMessage(LogLevel.Warning, "{Problem}")]
    private static partial void LogProblem(ILogger log, string problem);

    [LoggerMessage(LogLevel.Warning, "{Converter} did not acknowledge the fallback of {Resources}, and may keep its last reference.")]
    private static partial void LogLostFallback(ILogger log, ConverterSpec converter, string resources);

    [LoggerMessage(LogLevel.Information, "The converter of {Resource} on {Converter} is working again.")]
    private static partial void LogRecovered(ILogger log, string resource, ConverterSpec converter);
}
