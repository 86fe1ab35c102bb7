using System.Xml.Linq;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Compatibility;

public sealed class ArchitectureTests
{
    [Theory]
    [InlineData("libs")]
    [InlineData("services")]
    public void Libraries_and_services_reference_only_libraries(string layer) => Assert.All(
        Directory.GetDirectories(Path.Combine(Repository.Root, layer)).SelectMany(References),
        folder => Assert.Equal("libs", Path.GetFileName(Path.GetDirectoryName(folder))));

    [Fact]
    public void The_consensus_library_references_nothing()
    {
        var folder = Path.Combine(Repository.Root, "libs", "consensus");

        Assert.Empty(References(folder).Concat(Packages(folder)));
    }

    [Fact]
    public void Only_these_packages_reach_the_node() => Assert.Equal(
        [
            "MQTTnet", "Microsoft.Extensions.Hosting", "Microsoft.Extensions.Hosting.Systemd", "Microsoft.Extensions.Logging.Abstractions",
            "Microsoft.Extensions.Logging.Console", "Polly.Core", "System.CommandLine", "System.IO.Ports", "TimeZoneConverter",
            "YamlDotNet",
        ],
        Packages(Path.Combine(Repository.Root, "services", "node")).Distinct().Order(StringComparer.Ordinal));

    private static IEnumerable<string> Packages(string folder) =>
        [.. Items(folder, "PackageReference"), .. Items(folder, "FrameworkReference"), .. References(folder).SelectMany(Packages)];

    private static IEnumerable<string> References(string folder) =>
        Items(folder, "ProjectReference").Select(project => Path.GetDirectoryName(Path.GetFullPath(project, folder))!);

    private static IEnumerable<string> Items(string folder, string kind) =>
        XDocument.Load(Directory.GetFiles(folder, "*.csproj").Single()).Descendants(kind).Select(item => item.Attribute("Include")!.Value);
}
