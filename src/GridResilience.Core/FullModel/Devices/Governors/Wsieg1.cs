namespace GridResilience.FullModel.Devices;

/// <summary>
/// WECC's form of <see cref="Ieeeg1"/>, with a curve from the valve's position to its flow. An Iblock of 1, 2 or 3 makes a Pmin
/// of 0, a Pmax of 0, or both stand for the position at the start.
/// </summary>
internal sealed record Wsieg1(
    long SecondBus, string SecondId, double K, double T1, double T2, double T3, double Uo, double Uc, double Pmax, double Pmin,
    double T4, double K1, double K2, double T5, double K3, double K4, double T6, double K5, double K6,
    double T7, double K7, double K8, double Db1, double Err, double Db2, double Gv1, double Pgv1, double Gv2, double Pgv2,
    double Gv3, double Pgv3, double Gv4, double Pgv4, double Gv5, double Pgv5, long Iblock)
    : Ieeeg1(SecondBus, SecondId, K, T1, T2, T3, Uo, Uc, Pmax, Pmin, T4, K1, K2, T5, K3, K4, T6, K5, K6, T7, K7, K8)
{
    protected override (Signal Low, Signal High) Travel(Diagram d, Signal valve)
    {
        Diagram.Require(Db1 == 0 && Db2 == 0,
            "a dead band is not supported, because small swings would not see the governor. Give a Db1 and a Db2 of 0.");
        Diagram.Require(Iblock is >= 0 and <= 3, Invariant($"Iblock is {Iblock}. Give 0, 1, 2 or 3."));
        // Equal bounds hold the valve where it starts.
        if (Iblock == 3 && Pmin == 0 && Pmax == 0) return (0, 0);
        return (Pmin == 0 && Iblock is 1 or 3 ? d.InitialValue(valve) : Pmin,
            Pmax == 0 && Iblock is 2 or 3 ? d.InitialValue(valve) : Pmax);
    }

    protected override Signal Flow(Diagram d, Signal valve) =>
        Curves.Characteristic(d, valve, Gv1, Pgv1, Gv2, Pgv2, Gv3, Pgv3, Gv4, Pgv4, Gv5, Pgv5) ?? valve;
}
