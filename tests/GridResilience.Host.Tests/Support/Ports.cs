using System.Net.Sockets;

namespace GridResilience.Host.Tests.Support;

internal static class Ports
{
    /// <summary>Ports under those that the system picks by itself, so that nothing else gets one before it is used.</summary>
    private const int First = 20_000, Count = 12_000;

    /// <summary>Processes start far apart in the range.</summary>
    private static int _last = Environment.ProcessId % 120 * 100;

    /// <summary>A port of loopback on which nothing listens now, and which no other test has been given.</summary>
    public static int Free()
    {
        for (var tried = 1; ; tried++)
        {
            var port = First + Interlocked.Increment(ref _last) % Count;
            try
            {
                using var listener = new TcpListener(System.Net.IPAddress.Loopback, port);
                listener.Start();
                return port;
            }
            catch (SocketException) when (tried < Count)
            {
                // Another program has it.
            }
        }
    }
}
