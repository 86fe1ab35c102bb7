using System.Security.Cryptography;
using System.Text;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Profiles;

namespace Apportion.Aggregator.Playing;

/// <summary>A schedule or signal, and what tells it from any other across restarts.</summary>
/// <param name="Fingerprint">Changes with the content, the column, the scale or the base, and not when the file is moved.</param>
internal sealed record DemandFile(string Name, string Fingerprint, SignalSpec Signal)
{
    public static DemandFile Open(SignalSpec signal)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(UserFile.ReadBytes(signal.File, "time series", TimeSeriesReader.MaxBytes));

        // This is stored, so it is spelt out: a record's own text would change with every option that is added.
        var (column, entity, sheet) = (signal.Reading.Column, signal.Reading.Entity, signal.Reading.Sheet);
        var settings = FormattableString.Invariant($"{signal.ScaleWatts}|{signal.BaseWatts}|{signal.Start}|{column}|{entity}|{sheet}");
        hash.AppendData(Encoding.UTF8.GetBytes(settings));
        return new(Path.GetFileName(signal.File), Convert.ToHexStringLower(hash.GetHashAndReset()), signal);
    }
}
