using System.Diagnostics;
using System.Net.Sockets;
using System.Text;

namespace GridResilience.Benchmarks;

/// <summary>Connections that each ask again as soon as they are answered. Bare sockets leave the cores to the server.</summary>
internal static class ServiceLoad
{
    public const int Connections = 16;

    /// <summary>The time of every answer in milliseconds, ascending.</summary>
    public static async Task<double[]> RunAsync(Uri server, string path, TimeSpan duration)
    {
        var request = Encoding.ASCII.GetBytes($"GET {path} HTTP/1.1\r\nHost: {server.Authority}\r\n\r\n");
        var times = await Task.WhenAll(Enumerable.Range(0, Connections).Select(_ => AskAsync(server, request, duration)));
        return [.. times.SelectMany(each => each).Order()];
    }

    private static async Task<List<double>> AskAsync(Uri server, byte[] request, TimeSpan duration)
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        await socket.ConnectAsync(server.Host, server.Port);
        var (times, answer, began) = (new List<double>(), new byte[65_536], Stopwatch.GetTimestamp());
        while (Stopwatch.GetElapsedTime(began) < duration)
        {
            var (sent, length) = (Stopwatch.GetTimestamp(), 0);
            await socket.SendAsync(request);
            while (!answer.AsSpan(0, length).EndsWith("\r\n0\r\n\r\n"u8))
            {
                var read = await socket.ReceiveAsync(answer.AsMemory(length));
                length += read > 0 ? read : throw new EndOfStreamException();
            }
            if (!answer.AsSpan().StartsWith("HTTP/1.1 200"u8))
                throw new InvalidOperationException(Encoding.ASCII.GetString(answer, 0, length));
            times.Add(Stopwatch.GetElapsedTime(sent).TotalMilliseconds);
        }
        return times;
    }
}
