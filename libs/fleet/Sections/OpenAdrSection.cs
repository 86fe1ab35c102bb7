using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>openadr</c> mapping of a fleet file.</summary>
internal static class OpenAdrSection
{
    /// <summary>The most that the standard allows for an id or a name.</summary>
    private const int MaxNameLength = 128;

    public static OpenAdrSpec? Read(Section section)
    {
        section["client_secret"]?.Report(
            "a fleet file is copied to every node, so it holds no secret. Use client_secret_file or client_secret_env.");
        var url = ReadUrl(section.Required("url", "https://vtn.example/openadr3/3.1.0"));
        var spec = new OpenAdrSpec(new Uri($"{url?.AbsoluteUri.TrimEnd('/') ?? "https://vtn.example"}/"), ClientId: "")
        {
            ClientId = section.Required("client_id", "farm")?.Text() ?? "",
            SecretFile = section["client_secret_file"]?.Path(),
            SecretVariable = section["client_secret_env"]?.Text(),
            TokenUrl = ReadUrl(section["token_url"]),
            Scope = section["scope"]?.Text(),
            CaFile = section["ca_file"]?.Path(),
            Version = ReadVersion(section["version"]) ?? VersionIn(url),
            ProgramId = ReadProgramId(section["program_id"]),
            Targets = [.. (section["targets"]?.Items() ?? []).Select(target => target.Text()).OfType<string>()],
            VenName = section["ven_name"]?.Text(),
            IsPositiveExport = section["positive"]?.Choice(("import", false), ("export", true)) ?? false,
        };
        if (section["client_secret"] is null && (section["client_secret_file"] is null) == (section["client_secret_env"] is null))
        {
            section.Owner.Report("give either client_secret_file or client_secret_env, as in 'client_secret_env: VTN_SECRET'.");
        }

        if ((spec.VenName ?? spec.ClientId).Length > MaxNameLength)
        {
            section.Owner.Report($"a report names its sender in at most {MaxNameLength} characters. Give a ven_name that fits.");
        }

        return spec with { Poll = section["poll_s"]?.Seconds(0.1, 3600) ?? spec.Poll };
    }

    /// <summary>No message repeats the URL, which may hold a password by mistake.</summary>
    private static Uri? ReadUrl(Field? field)
    {
        if (field?.Text() is not { } text)
        {
            return null;
        }

        if (!Uri.TryCreate(text, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            field.Report("write it as https://vtn.example/openadr3/3.1.0.");
            return null;
        }

        if (url.UserInfo.Length > 0 || url.Query.Length > 0 || url.Fragment.Length > 0)
        {
            field.Report("give it without a login, a query or a fragment.");
        }
        else if (!OpenAdrSpec.IsPrivate(url))
        {
            field.Report("plain http would show the secret to the network, so it is for loopback only. Use https.");
        }

        return url;
    }

    private static OpenAdrVersion? ReadVersion(Field? field) => field?.Choice(
        ("3.0", OpenAdrVersion.V30), ("3.0.1", OpenAdrVersion.V30), ("3.1", OpenAdrVersion.V31), ("3.1.0", OpenAdrVersion.V31));

    private static OpenAdrVersion? VersionIn(Uri? url) => url?.Segments[^1].TrimEnd('/') switch
    {
        "3.0" or "3.0.0" or "3.0.1" => OpenAdrVersion.V30,
        "3.1" or "3.1.0" => OpenAdrVersion.V31,
        _ => null,
    };

    private static string? ReadProgramId(Field? field)
    {
        var id = field?.Text();
        if (id is not null && (id.Length is 0 or > MaxNameLength || !id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_')))
        {
            field!.Report("give the program's id and not its name. An id has only letters, digits, '-' and '_'.");
        }

        return id;
    }
}
