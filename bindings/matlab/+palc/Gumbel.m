function input = Gumbel(average, sd)
    % GUMBEL  An input that is the largest of many, such as a peak load, by its own mean and deviation. See palc.Study.
    input = palc.internal.distribution('gumbel', average, sd);
end
