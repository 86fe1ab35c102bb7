using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Microsoft.Extensions.Logging;

namespace Apportion.Converters;

/// <summary>One converter as its driver sees it: where setpoints come from and readings go.</summary>
internal sealed partial class Converter(
    ConverterSpec spec, IReadOnlyList<ResourceSpec> resources, Action<ConverterReading> report, TimeProvider time, ILogger log)
{
    private const int MaxRemembered = 16;

    private readonly long started = time.GetTimestamp();
    private readonly Lock gate = new();
    private readonly Dictionary<string, (HashSet<string> Logged, TimeSpan LastTrouble)> troubles = [];

    /// <summary>How long a resource must be well before its trouble is over. One that comes and goes does not fill the log.</summary>
    private static TimeSpan Recovery => TimeSpan.FromSeconds(5);

    public ConverterSpec Spec => spec;

    public IReadOnlyList<ResourceSpec> Resources => resources;

    public SetpointSlot Setpoints { get; } = new([.. resources.Select(resource => resource.Name)], time);

    public TimeProvider Time => time;

    public TimeSpan Now => time.GetElapsedTime(started);

    public void Report(ConverterReading reading)
    {
        Log(reading.Resource, reading.Fault ?? reading.Warning);
        report(reading);
    }

    /// <summary>Tells of a fault that takes all of the converter's resources away.</summary>
    public void ReportFault(string fault)
    {
        foreach (var resource in resources)
        {
            Report(new(resource.Name) { Fault = fault });
        }
    }

    public void WarnOfLostFallback() => LogLostFallback(log, spec, string.Join(", ", resources.Select(resource => resource.Name)));

    private void Log(string resource, string? trouble)
    {
        lock (gate)
        {
            var known = troubles.TryGetValue(resource, out var past);
            if (trouble is not null)
            {
                var logged = known ? past.Logged : [];
                var isNews = logged.Count < MaxRemembered && !troubles.Values.Any(other => other.Logged.Contains(trouble));
                troubles[resource] = (logged, Now);
                if (isNews)
                {
                    logged.Add(trouble);
                    LogTrouble(log, trouble);
                }
            }
            else if (known && Now - past.LastTrouble >= Recovery)
            {
                troubles.Remove(resource);
                LogRecovered(log, resource, spec);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Trouble}")]
    private static partial void LogTrouble(ILogger log, string trouble);

    [LoggerMessage(LogLevel.Warning, "{Converter} did not acknowledge the fallback of {Resources}, and may keep its last reference.")]
    private static partial void LogLostFallback(ILogger log, ConverterSpec converter, string resources);

    [LoggerMessage(LogLevel.Information, "The converter of {Resource} on {Converter} is working again.")]
    private static partial void LogRecovered(ILogger log, string resource, ConverterSpec converter);
}
