using System.Reflection;

namespace Apportion.Testing;

/// <summary>The checkout that the running tests were built from.</summary>
public static class Repository
{
    private static readonly string Configuration =
        typeof(Repository).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration;

    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    /// <summary>The built <c>apportion</c>. A test project has it built by referencing tools/cli.</summary>
    public static string Tool => Executable("tools/cli", "apportion");

    public static string Executable(string project, string name) => Path.Combine(Root, project, "bin", Configuration, "net10.0", name);

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Apportion.slnx"))
            ? folder
            : FindRoot(Path.GetDirectoryName(folder) ?? throw new DirectoryNotFoundException("The tests run outside the checkout."));
}
