namespace GridResilience.FullModel.Devices;

/// <summary>
/// IEEE type DC4B: a DC exciter with a PID regulator that is fed from the terminal. Oel and Uel place limiters, of which there
/// are none.
/// </summary>
internal sealed record Dc4b(
    long Oel, long Uel, double Tr, double Kp, double Ki, double Kd, double Td, double Vrmax, double Vrmin, double Ka, double Ta,
    double Ke, double Te, double Kf, double Tf, double Vemin, double E1, double Se1, double E2, double Se2) : IExciter
{
    public Signal FieldVoltage(Diagram d, ExciterInputs u)
    {
        Diagram.Require(Ka > 0, "Ka is not positive. Give the amplifier's gain.");
        var (exciter, field) = (new Commutator(Vrmax, Vrmin, Ke, Te, E1, Se1, E2, Se2), d.State(2));
        var (error, least, most) = (u.Error(d, Tr) - d.Rate(field, Kf, Tf), exciter.Low / Ka, exciter.High / Ka);
        var pid = Kp * error + d.Rate(error, Kd, Td) + (Ki == 0 ? 0 : d.NonWindupIntegrator(Ki * error, least, most));
        var (low, high) = u.TimesTerminal(exciter.Low, exciter.High);
        return exciter.Drive(d, field, d.NonWindupLag(d.Limit(pid, least, most) * u.Terminal, Ka, Ta, low, high), Vemin);
    }
}
