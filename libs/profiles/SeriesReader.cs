using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Profiles;

public static class SeriesReader
{
    public static Recording Read(string path, ReadingOptions options, SeriesUse use = SeriesUse.Power) =>
        throw new OperationFailedException($"{path}: files cannot be read yet ({use}, {options.Column}).");
}
