using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;

namespace Apportion.Hosting;

/// <summary>The logs and the clock that every service of a host shares.</summary>
public sealed record ServiceContext(ILoggerFactory Logs, TimeProvider Time)
{
    /// <summary>Every instrument of this meter shows in <c>/metrics</c>. Names begin with <c>apportion_</c>.</summary>
    public static Meter Meter { get; } = new("Apportion");
}
