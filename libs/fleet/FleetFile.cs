using Apportion.Contracts.Fleets.Sections;
using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>Reads and checks a fleet file. It opens no other file, so a node can start without the profiles on its disk.</summary>
public static class FleetFile
{
    public const int MaxBytes = 16 * 1024 * 1024;

    /// <exception cref="BadInputException">One line for each error, with file, line and remedy.</exception>
    public static Fleet Load(string path) => Parse(UserFile.Decode(UserFile.ReadBytes(path, "fleet file", MaxBytes)), path);

    /// <param name="path">Names the file in errors. Paths in the text are relative to it.</param>
    /// <exception cref="BadInputException">One line for each error, with file, line and remedy.</exception>
    public static Fleet Parse(string text, string path)
    {
        var problems = new Problems(path);
        var fleet = Composer.Compose(text, problems) is { } root
            ? new Field(Path.GetFileName(path), root.Line, root, problems).Section(section => FleetSection.Read(section, problems))
            : null;
        problems.ThrowIfAny();
        return fleet ?? throw new InvalidOperationException("A fleet file was refused without a reason.");
    }
}
