using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;

namespace Apportion.Hosting;

/// <summary>What a service is given of the world.</summary>
public sealed record ServiceContext(ILoggerFactory Logs, TimeProvider Time)
{
    /// <summary>Every instrument of this meter shows in <c>/metrics</c>. Names begin with <c>apportion_</c>.</summary>
    public static Meter Meter { get; } = new("Apportion");

    /// <summary>The real clock, and logs on standard error.</summary>
    public static ServiceContext Console(LogLevel least = LogLevel.Information) => LoggingTo(System.Console.Error, least);

    public static ServiceContext LoggingTo(TextWriter output, LogLevel least) =>
        new(new LineLogs(output, least, TimeProvider.System), TimeProvider.System);
}
