using System.Security.Cryptography;
using System.Text;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Profiles;

namespace Apportion.Aggregator.Playing;

/// <summary>A schedule or signal, with the fingerprint by which the aggregator recognises it after a restart.</summary>
/// <param name="Fingerprint">Changes with the content, the column, the scale or the base, and not when the file is moved.</param>
internal sealed record DemandFile(string Name, string Fingerprint, SignalSpec Signal)
{
    public static DemandFile Open(SignalSpec signal)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(UserFile.ReadBytes(signal.File, "time series", TimeSeriesReader.MaxBytes));

        // The fingerprint is stored, so its parts are listed here. A record's ToString would change with every new option.
        var (column, entity, sheet) = (signal.Reading.Column, signal.Reading.Entity, signal.Reading.Sheet);
        var settings = FormattableString.Invariant($"{signal.ScaleWatts}|{signal.BaseWatts}|{signal.Start}|{column}|{entity}|{sheet}");
        hash.AppendData(Encoding.UTF8.GetBytes(settings));
        return new(Path.GetFileName(signal.File), Convert.ToHexStringLower(hash.GetHashAndReset()), signal);
    }
}
