"""The starter project, and the offline demo with its inputs."""
