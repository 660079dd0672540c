function [labels, message] = label(partition, points)
    % LABEL  Calls the partition function. An error comes back as a message, since it must not cross the library.
    labels = [];
    message = uint8([]);
    try
        labels = palc.internal.numbers('its result', partition(points.'), size(points, 2));
    catch problem
        message = palc.internal.bytes('message', ['partition: the function failed: ' problem.message]);
    end
end
