function mpc = from_version1
mpc = loadcase('version1.m');
mpc.gen = [mpc.gen(1, :); 2 80 10 99 -99 1.01 120 1 200 0 zeros(1, 11)];
