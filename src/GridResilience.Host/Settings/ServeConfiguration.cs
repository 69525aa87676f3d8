using GridResilience.Matpower;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging.Console;

namespace GridResilience.Host.Settings;

/// <summary>The flags of <c>gridres serve</c>. They override the environment, which overrides the configuration file.</summary>
internal sealed record ServeOptions(string? DataDirectory, string? Urls = null, string? ConfigFile = null, bool Demo = false);

/// <summary>Where <c>gridres serve</c> takes its settings from.</summary>
internal static class ServeConfiguration
{
    public const string DefaultUrls = "http://127.0.0.1:5080";

    /// <exception cref="InputException">The configuration file is missing or at fault.</exception>
    public static void Fill(ConfigurationManager configuration, ServeOptions options)
    {
        configuration.AddInMemoryCollection(new Dictionary<string, string?>
        {
            ["Logging:LogLevel:Microsoft"] = "Warning",
            ["Logging:LogLevel:Microsoft.Hosting.Lifetime"] = "Information",
            // A failed start reaches the user as a message, to which the host would add a stack trace.
            ["Logging:LogLevel:Microsoft.Extensions.Hosting.Internal.Host"] = "Critical",
            ["Logging:Console:FormatterName"] =
                Console.IsErrorRedirected ? ConsoleFormatterNames.Json : ConsoleFormatterNames.Simple,
            ["Logging:Console:FormatterOptions:SingleLine"] = "true",
            ["Logging:Console:FormatterOptions:UseUtcTimestamp"] = "true",
            ["Logging:Console:FormatterOptions:TimestampFormat"] =
                "yyyy-MM-ddTHH:mm:ss.fffZ" + (Console.IsErrorRedirected ? "" : " "),
            ["Logging:Console:LogToStandardErrorThreshold"] = "Trace",
            // A log that nobody drains must not stop the service.
            ["Logging:Console:QueueFullMode"] = "DropWrite",
        });
        if (options.ConfigFile is { } file) AddFile(configuration, file);
        configuration.AddEnvironmentVariables().AddEnvironmentVariables("ASPNETCORE_").AddInMemoryCollection();
        if (options.DataDirectory is { } folder) configuration[$"{SettingsReader.Section}:DataDirectory"] = folder;
        var hasEndpoints = configuration.GetSection("Kestrel:Endpoints").Exists();
        if (hasEndpoints && options.Urls is not null)
            throw new InputException(
                "--urls conflicts with the setting Kestrel:Endpoints, which would win. Give only one of them.");
        var urls = options.Urls ?? configuration["urls"];
        if (!hasEndpoints) configuration["urls"] = string.IsNullOrWhiteSpace(urls) ? DefaultUrls : urls;
    }

    private static void AddFile(ConfigurationManager configuration, string file)
    {
        try
        {
            var text = TextFile.ToUtf8(TextFile.ReadBytes(file), file, out _);
            var read = new ConfigurationBuilder().AddJsonStream(new MemoryStream(text.ToArray())).Build();
            string[] sections = [SettingsReader.Section, "Kestrel", "Logging", "Urls"];
            var names = read.GetChildren().Select(section => Log.Printable(section.Key));
            if (names.Except(sections, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
                throw new InputException($"{file}: \"{unknown}\" is unknown. The sections are {string.Join(", ", sections)}.");
            configuration.AddInMemoryCollection(read.AsEnumerable());
        }
        catch (System.Text.Json.JsonException fault)
        {
            // The parser's own message can quote the text, which may be a key.
            throw new InputException(
                Invariant($"{file}, line {fault.LineNumber + 1}: this is not valid JSON. Check the quotes and commas."));
        }
        catch (FormatException fault)
        {
            throw new InputException($"{file}: {fault.Message}", fault);
        }
    }
}
