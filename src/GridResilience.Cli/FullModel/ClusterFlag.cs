using System.CommandLine;
using GridResilience.Cluster;
using GridResilience.FullModel.Damping;

namespace GridResilience.Cli;

/// <summary><c>--cluster</c>. The rest of the connection comes from the variables that Temporal's own tools read.</summary>
internal sealed class ClusterFlag(string description = "Have the workers of this Temporal server do the contingencies.")
{
    public Option<string> Option { get; } = Flags.Value("--cluster", "HOST:PORT", description);

    /// <summary>Null if the flag is not given.</summary>
    public ClusterOptions? Read(ParseResult parsed)
    {
        static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
        if (parsed.GetValue(Option) is not { } address) return null;
        return new(address)
        {
            Namespace = Variable("TEMPORAL_NAMESPACE") ?? ClusterOptions.UsualNamespace,
            Tls = Variable("TEMPORAL_TLS") is not { } text ? null : bool.TryParse(text, out var tls) ? tls
                : throw new InputException($"TEMPORAL_TLS is '{text}'. Set it to true or false, or unset it."),
            CaFile = Variable("TEMPORAL_TLS_SERVER_CA_CERT_PATH"),
            CertificateFile = Variable("TEMPORAL_TLS_CLIENT_CERT_PATH"),
            KeyFile = Variable("TEMPORAL_TLS_CLIENT_KEY_PATH"),
        };
    }

    /// <summary>The cluster, once a worker has answered; null if the flag is not given.</summary>
    public ICluster? Connect(ParseResult parsed, Terminal terminal)
    {
        if (Read(parsed) is not { } options) return null;
        terminal.Job.Report("Looking for a worker");
        return ClusterClient.Connect(options, terminal.Cancellation);
    }
}
